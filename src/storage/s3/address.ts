import { ReelcheckError } from '../../base/errors.js';

export interface Address {
  bucket: string;
  /** Empty for the top of the bucket. */
  key: string;
}

/** As in the AWS CLI, the key is taken as written: it is not a URL, so `%20`, `+` and `?` mean themselves. */
export function parseAddress(location: string): Address {
  const [bucket = '', ...parts] = location.slice('s3://'.length).split('/');
  if (!/^[\w.-]{1,255}$/.test(bucket) || /^\.+$/.test(bucket)) {
    // The location is not repeated: some tools take s3://key:secret@bucket.
    throw new ReelcheckError(
      'An S3 location is s3://bucket/prefix, with only letters, digits, dots, hyphens and underscores in the name of the bucket.',
    );
  }
  return { bucket, key: parts.join('/') };
}
