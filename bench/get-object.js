// The S3 baseline: hashes the objects one after another, each as one plain GetObject stream.
import { createHash } from 'node:crypto';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';

const [endpoint, bucket, ...keys] = process.argv.slice(2);
const client = new S3Client({ endpoint, region: 'us-east-1', forcePathStyle: true });
for (const key of keys) {
  const { Body } = await client.send(new GetObjectCommand({ Bucket: bucket, Key: key }));
  const hash = createHash('sha1');
  for await (const chunk of Body) hash.update(chunk);
  console.log(hash.digest('base64'), key);
}
