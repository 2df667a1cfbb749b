// The few files that are known by name. Everything else is known by its content.
import { identifyArchive } from '../storage/archive/kinds.js';
import { isSnapshotFolderName } from '../storage/location.js';

export function isAssetMapName(name: string): boolean {
  return /^assetmap(\.xml)?$/i.test(name);
}

export function isVolumeIndexName(name: string): boolean {
  return /^volindex(\.xml)?$/i.test(name);
}

const OS_METADATA =
  /(^|\/)(\._[^/]*|\.ds_store|\.localized|\.volumeicon\.icns|\.apdisk|icon\r|\.appledouble|__macosx|\.spotlight-v100|\.fseventsd|\.trash(es|-\d+)?|\.temporaryitems|\.documentrevisions-v100|\.com\.apple\.[^/]*|\.metadata_never_index|thumbs\.db|ehthumbs\.db|desktop\.ini|autorun\.inf|system volume information|\$recycle\.bin|recycler\/s-1-[\d-]+|found\.\d{3}|lost\+found|\.directory)(\/|$)/i;

/** The bins, old versions and indexes of file servers and of programs that keep folders in step. None could be a film's title. */
const SERVER_METADATA =
  /(^|\/)([@#.]recycle(d|r|[._ -]?bin)?|\.trashbox|network trash folder|\.wastebasket|@sharebin|@eadir|\.@__thumb|\.appledb|\.appledesktop|dfsrprivate|\.stversions|\.stfolder|\.dropbox\.cache|\.sync)(\/|$)/i;

/** Whether a path is, or is inside, something that an operating system or a file server leaves behind. */
export function isOsMetadata(path: string): boolean {
  return OS_METADATA.test(path) || SERVER_METADATA.test(path) || path.split('/').some(isSnapshotFolderName);
}

/** Checksum files that copying tools put beside what they copied. */
export function isChecksumSidecar(path: string): boolean {
  return /(\.(md5|sha(1|224|256|384|512)?|xxh(ash|64|128)?|crc(32)?|sfv|mhl|hash)(sums?)?(\.txt)?|(^|\/)((md5|sha\d*)sums?|checksums?)(\.txt)?)$|(^|\/)ascmhl\//i.test(
    path,
  );
}

export function isImageOrFontName(path: string): boolean {
  return /\.(png|ttf|otf)$/i.test(path);
}

/** The endings that browsers, file transfers and cloud drives give an unfinished file, and rsync's hidden name. */
const UNFINISHED =
  /(\.[\da-f]{8})?\.(part|partial|filepart|(cr|op)?download|tmp|incomplete|aspx|icloud|!qb|!ut)$|(?<=(^|\/)\.[^/]+\.mxf)\.\w{6}$/i;

export function isUnfinishedName(path: string): boolean {
  return UNFINISHED.test(path);
}

/** Also true for the temporary name of an unfinished track file. */
export function isTrackFileName(path: string): boolean {
  return /\.mxf$/i.test(path.replace(UNFINISHED, ''));
}

/** By its name, also the temporary one of an unfinished file, or by its first bytes if they are given. */
export function isArchive(name: string, head?: Buffer): boolean {
  return identifyArchive(name.replace(UNFINISHED, ''), head) !== undefined;
}
