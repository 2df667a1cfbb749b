// What a call of `verify` asks for, in the one form that the rest of the run sees.

import type { VerifyOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import type { WriteGuard } from './output/guard.js';

export interface VerifyRequest {
  locations: string[];
  options: VerifyOptions & Record<'ov' | 'kdm' | 'ignore', string[]>;
  /** Absent if nothing is to be written. */
  guard?: WriteGuard;
}

/** `output` is where the command will put the report, so that one guard knows of all that the run writes. */
export async function prepareRequest(
  given: string | string[],
  loose: VerifyOptions,
  output?: string,
): Promise<VerifyRequest> {
  const locations = [given].flat();
  if (locations.length === 0) throw new ReelcheckError('No location was given.');
  const [ov, kdm, ignore] = [[loose.ov ?? []].flat(), [loose.kdm || []].flat(), [loose.ignore ?? []].flat()];
  const options = { ...loose, ov, kdm, ignore };
  const { keys, privateKey, trust, fingerprint, journal } = options;
  const outputs = { output, fingerprint, journal };
  if (Object.values(outputs).every((file) => file === undefined)) return { locations, options };
  const files = [keys, ...kdm, privateKey, trust].flatMap((file) => file ?? []);
  const { WriteGuard } = await import('./output/guard.js');
  return { locations, options, guard: await WriteGuard.create(outputs, { locations: [...locations, ...ov], files }) };
}
