import { runProcess } from '../../../lib/system/process';
import { SignInError } from '../errors';
import { jsonObject, type HttpRequest, type Transport } from '../transport';
import type { Token, TokenSource } from './credentials';
import type { Settings } from './settings';

export interface SignInContext {
  readonly host: string;
  readonly settings: Settings;
  readonly env: NodeJS.ProcessEnv;
  readonly transport: Transport;
}

/** One way to sign in. It gives nothing if what it needs is not set. */
export type Method = (context: SignInContext) => TokenSource | undefined;

type Json = Record<string, unknown>;

export async function requestJson(
  { transport }: SignInContext,
  request: Omit<HttpRequest, 'repeatable'>,
): Promise<Json> {
  return jsonObject((await transport.send({ ...request, repeatable: true })).body) ?? {};
}

export function textField(json: Json, name: string): string {
  const value = json[name];
  if (typeof value === 'string' && value !== '') return value;
  throw new SignInError(`the answer has no ${name}`);
}

/** The token in an OAuth answer. Servers state its end in one of two ways. */
export function oauthToken(json: Json): Token {
  const expires = Date.now() + Number(json.expires_in) * 1000 || Number(json.expires_on) * 1000;
  return { value: textField(json, 'access_token'), expires: expires || undefined };
}

/** Posts a form to an OAuth token endpoint. */
export async function requestToken(
  context: SignInContext,
  url: string,
  form: Readonly<Record<string, string>>,
  { headers, secrets }: Pick<HttpRequest, 'headers' | 'secrets'>,
): Promise<Token> {
  const json = await requestJson(context, {
    method: 'POST',
    url: new URL(url),
    headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' },
    body: new URLSearchParams(form).toString(),
    secrets,
  });
  return oauthToken(json);
}

/** The JSON that a command line tool prints. Its output holds a token, so only its errors are shown. */
export function askTool({ env }: SignInContext, tool: string, args: readonly string[]): Json {
  // On Windows the Azure CLI is a batch file, which only a shell starts.
  const shell = process.platform === 'win32' && tool === 'az';
  const options = { env, shell, timeoutMs: 60_000 };
  const { ok, error, ending, stdout, stderr } = runProcess(tool, args, options);
  if (error?.code === 'ENOENT') throw new SignInError(`${tool} is not installed`);
  if (ok) return jsonObject(stdout) ?? {};
  const [said = ''] = stderr.trim().split('\n');
  throw new SignInError(said.replace(/^error: /i, '') || `${tool} ${ending}`);
}
