// The SDK's own look-up differs from the AWS CLI's: it knows neither AWS_DEFAULT_REGION nor AWS_CA_BUNDLE, takes the
// endpoint from the wrong profile when one is named, and lets AWS_PROFILE win over keys in the environment.
import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import path from 'node:path';
import { getHomeDir, loadSharedConfigFiles } from '@smithy/core/config';
import type { S3Options } from '../../api/options.js';
import { ReelcheckError } from '../../base/errors.js';
import { describeSystemError } from '../system-error.js';

type Section = Record<string, string | undefined>;

interface AccessKeys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface S3Settings {
  /** Undefined if no profile was named. */
  profile?: string;
  /** From the environment, unless a profile on the command line overrides them. */
  keys?: AccessKeys;
  anonymous: boolean;
  /** The message for when the SDK finds no credentials. The SDK's own may quote a command line and its output. */
  noCredentials: string;
  region: string;
  /** Without a user name, a password or a query. Undefined for AWS itself. */
  endpoint?: string;
  pathStyle: boolean;
  /** PEM certificates to trust in place of Node's. */
  authorities?: Buffer;
  /** The name of a variable that asks for a proxy. Its value may hold a password. */
  proxyVariable?: string;
}

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy', 'ALL_PROXY', 'all_proxy'];

export function isRegion(name: string): boolean {
  return /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/i.test(name);
}

function parseEndpoint(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new ReelcheckError(
    'The S3 endpoint is not an http:// or https:// URL; check --endpoint-url, AWS_ENDPOINT_URL and the profile.',
  );
}

function findEndpoint(env: Section, profile: Section, config: Record<string, Section>): string | undefined {
  const ignored = env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS || profile.ignore_configured_endpoint_urls;
  if (ignored?.toLowerCase() === 'true') return undefined;
  const fromEnvironment = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  if (fromEnvironment || !profile.services) return fromEnvironment || profile.endpoint_url;
  const services = config[`services.${profile.services}`];
  if (!services) throw new ReelcheckError(`The AWS config file has no section [services ${profile.services}].`);
  return services['s3.endpoint_url'] || profile.endpoint_url;
}

function usesPathStyle(endpoint: URL | undefined, style: string | undefined): boolean {
  if (!endpoint) return style === 'path';
  const host = endpoint.hostname.replace(/^\[|\]$/g, '');
  return style !== 'virtual' || host === 'localhost' || isIP(host) !== 0;
}

function readAccessKeys(env: Section): AccessKeys | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId) return undefined;
  if (!secretAccessKey) throw new ReelcheckError('AWS_ACCESS_KEY_ID is set, but AWS_SECRET_ACCESS_KEY is not.');
  return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
}

function explainNoCredentials(name: string, profile: Section): string {
  const start = `the AWS profile ${name} gave no credentials`;
  if (profile.role_arn) return `${start}; check that its role can be assumed`;
  if (profile.sso_session || profile.sso_start_url) return `${start}; run aws sso login --profile ${name}`;
  if (profile.credential_process) return `${start}; run its credential_process to see why`;
  return 'no AWS credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, give --profile, or give --no-sign-request for a public bucket';
}

async function readAuthorities(file: string | undefined): Promise<Buffer | undefined> {
  if (!file) return undefined;
  return readFile(file).catch((error: unknown) => {
    throw new ReelcheckError(`Cannot read the CA bundle ${file}: ${describeSystemError(error)}.`);
  });
}

/** The files that settings and credentials may be read from, under any profile. */
export async function listSettingsFiles(): Promise<string[]> {
  const { env } = process;
  const { configFile, credentialsFile } = await loadSharedConfigFiles({ ignoreCache: true });
  const profiles: Section[] = [...Object.values(configFile), ...Object.values(credentialsFile)];
  return [
    env.AWS_CONFIG_FILE || '~/.aws/config',
    env.AWS_SHARED_CREDENTIALS_FILE || '~/.aws/credentials',
    env.AWS_CA_BUNDLE,
    env.NODE_EXTRA_CA_CERTS,
    env.AWS_WEB_IDENTITY_TOKEN_FILE,
    env.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE,
    ...profiles.flatMap((profile) => [profile.ca_bundle, profile.web_identity_token_file]),
  ].flatMap((file) => (file?.startsWith('~/') ? path.join(getHomeDir(), file.slice(2)) : file || []));
}

/** An option wins over the environment, and the environment over the profile. */
export async function resolveSettings(options: S3Options): Promise<S3Settings> {
  const { env } = process;
  const { configFile, credentialsFile } = await loadSharedConfigFiles({ ignoreCache: true });
  const named = options.profile || env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE || undefined;
  const name = named ?? 'default';
  if (name !== 'default' && !Object.hasOwn(configFile, name) && !Object.hasOwn(credentialsFile, name)) {
    throw new ReelcheckError(`The AWS profile ${name} is in neither the config file nor the credentials file.`);
  }
  const profile: Section = { ...configFile[name], ...credentialsFile[name] };
  // Any region will do to begin with: S3 answers with the bucket's own.
  const region = options.region || env.AWS_REGION || env.AWS_DEFAULT_REGION || profile.region || 'us-east-1';
  if (!isRegion(region)) throw new ReelcheckError(`${JSON.stringify(region)} is not the name of a region.`);
  const given = options.endpointUrl || findEndpoint(env, profile, configFile);
  const endpoint = given ? parseEndpoint(given) : undefined;
  const anonymous = options.noSignRequest ?? false;
  return {
    profile: named,
    keys: anonymous || options.profile ? undefined : readAccessKeys(env),
    anonymous,
    noCredentials: explainNoCredentials(name, profile),
    region,
    endpoint: endpoint && endpoint.origin + endpoint.pathname.replace(/\/$/, ''),
    pathStyle: usesPathStyle(endpoint, profile['s3.addressing_style']),
    authorities: await readAuthorities(env.AWS_CA_BUNDLE || profile.ca_bundle),
    proxyVariable: PROXY_VARIABLES.find((variable) => env[variable]),
  };
}
