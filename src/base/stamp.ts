import manifest from '../../package.json' with { type: 'json' };

/** What makes a report evidence of a check. */
export interface ReportStamp {
  /** When the report was made, in ISO 8601 and UTC. */
  createdAt: string;
  /** The version of reelcheck that made it. */
  reelcheckVersion: string;
}

export function createStamp(): ReportStamp {
  return { createdAt: new Date().toISOString(), reelcheckVersion: manifest.version };
}
