import http from 'node:http';
import https from 'node:https';
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import type { S3Settings } from './settings.js';

const NO_VERSION_WARNING = 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED';

const ignore = (): void => {};

/** Without a logger of ours, the SDK writes its warnings to the console. */
const SILENT = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** The client passes this to its credential providers. Without it, they read each file only once in a process. */
const READ_FILES_AGAIN = { ignoreCache: true };

const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

/** The SDK reads this variable once, when the first client is made. The caller's environment is left as it was. */
function createQuietClient(config: S3ClientConfig): S3Client {
  const before = process.env[NO_VERSION_WARNING];
  process.env[NO_VERSION_WARNING] = 'true';
  try {
    return new S3Client(config);
  } finally {
    if (before === undefined) delete process.env[NO_VERSION_WARNING];
    else process.env[NO_VERSION_WARNING] = before;
  }
}

/** One client for each region. They share their connections and credentials. */
export class ClientPool {
  readonly #byRegion = new Map<string, S3Client>();
  readonly #httpAgent = new http.Agent({ keepAlive: true });
  readonly #httpsAgent: https.Agent;
  #clockOffset = 0;
  /** Rises whenever the credentials are dropped. */
  generation = 0;

  constructor(readonly settings: S3Settings) {
    this.#httpsAgent = new https.Agent({ keepAlive: true, ca: settings.authorities });
  }

  forRegion(region: string): S3Client {
    const client = this.#byRegion.get(region) ?? this.#create(region);
    this.#byRegion.set(region, client);
    return client;
  }

  /**
   * Drops the credentials of this generation, since the SDK keeps those of a file for ever. Returns false if a new
   * look-up cannot find others.
   */
  renewCredentials(generation: number): boolean {
    if (this.settings.anonymous || this.settings.keys) return false;
    if (generation !== this.generation) return true;
    this.generation++;
    for (const { config } of this.#byRegion.values()) this.#clockOffset = config.systemClockOffset;
    this.#byRegion.clear();
    return true;
  }

  close(): void {
    this.#httpAgent.destroy();
    this.#httpsAgent.destroy();
  }

  #create(region: string): S3Client {
    const { profile, keys, anonymous, endpoint, pathStyle } = this.settings;
    const [first] = this.#byRegion.values();
    return createQuietClient({
      region,
      profile,
      endpoint,
      ignoreConfiguredEndpointUrls: true,
      forcePathStyle: pathStyle,
      ...(anonymous ? UNSIGNED : { credentials: first?.config.credentials ?? keys }),
      requestHandler: { httpAgent: this.#httpAgent, httpsAgent: this.#httpsAgent },
      // The SDK retries only until the headers arrive. `RetryState` covers the body too, and its requests are counted.
      maxAttempts: 1,
      retryMode: 'standard',
      defaultsMode: 'standard',
      // Every byte is hashed anyway, and the store's checksums are of whole objects.
      responseChecksumValidation: 'WHEN_REQUIRED',
      logger: SILENT,
      systemClockOffset: this.#clockOffset,
      ...READ_FILES_AGAIN,
    });
  }
}
