const MIB = 1024 * 1024;

/** Past one of these, the input is refused with `limit.exceeded`. */
export const LIMITS = {
  xmlBytes: 64 * MIB,
  xmlDepth: 256,
  /** Elements, attributes and comments in one document. */
  xmlNodes: 1_000_000,
  /** The tables of characters of all the fonts in one file. */
  cmapBytes: 8 * MIB,
  kdmBytes: 16 * MIB,
  headerMetadataBytes: 64 * MIB,
  editUnits: 20_000_000,
  assets: 100_000,
  folderDepth: 32,
  /** Files and folders in one zip or tar file. */
  archiveMembers: 100_000,
  zipDirectoryBytes: 32 * MIB,
  /** Archives inside one another. */
  archiveDepth: 4,
} as const;
