import { LakehouseError } from '../../lib/core/errors';
import { CredentialsRejected, DatabricksError } from './errors';
import type { Credentials } from './sign-in/credentials';
import { jsonObject, Transport, type HttpReply } from './transport';

export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

export interface RequestOptions {
  readonly query?: Query;
  /**
   * Whether to send it again after a lost connection or a server error.
   * @default true, but not for POST and PATCH
   */
  readonly repeatable?: boolean;
}

/** A workspace path or a name as part of a route. */
export function encodePath(text: string): string {
  return text.split('/').map(encodeURIComponent).join('/');
}

/** Each page of an answer that continues with `next_page_token`. */
export async function allPages<T>(
  route: string,
  ask: (token: string | undefined) => Promise<T>,
): Promise<T[]> {
  const pages: T[] = [];
  const seen = new Set<string>();
  for (let token: string | undefined; ;) {
    const page = await ask(token);
    pages.push(page);
    token = (page as { next_page_token?: string }).next_page_token;
    if (!token) return pages;
    if (seen.has(token)) throw new LakehouseError(`The pages of ${route} never end.`);
    seen.add(token);
  }
}

/**
 * A workspace's REST API, as one caller. A route is what follows `/api/`, such as `2.2/jobs/get`.
 * Every request waits and tries again when the workspace asks it to slow down.
 */
export class DatabricksClient {
  readonly #credentials: Credentials;

  constructor(
    readonly host: string,
    credentials: Credentials,
    private readonly transport: Transport = new Transport(),
  ) {
    this.#credentials = credentials;
  }

  /** How the caller signed in, for a person to read. */
  get signedInWith(): string {
    return this.#credentials.description;
  }

  /** The id of the workspace's account, if the host tells it. It takes no credentials. */
  async accountId(): Promise<string | undefined> {
    const url = new URL(`${this.host}/.well-known/databricks-config`);
    const { body } = await this.transport.once({ method: 'GET', url, repeatable: true });
    const id = jsonObject(body)?.account_id;
    return typeof id === 'string' ? id : undefined;
  }

  get<T>(route: string, query?: Query): Promise<T> {
    return this.json('GET', route, undefined, { query });
  }

  post<T = unknown>(route: string, body: object, options?: RequestOptions): Promise<T> {
    return this.json('POST', route, body, options);
  }

  put<T = unknown>(route: string, body: object, options?: RequestOptions): Promise<T> {
    return this.json('PUT', route, body, options);
  }

  patch<T = unknown>(route: string, body: object, options?: RequestOptions): Promise<T> {
    return this.json('PATCH', route, body, options);
  }

  async delete(route: string, query?: Query): Promise<void> {
    await this.send('DELETE', route, undefined, { query });
  }

  async download(route: string, query?: Query): Promise<Buffer> {
    return (await this.send('GET', route, undefined, { query })).body;
  }

  /** Sends bytes as they are. */
  async upload(
    method: 'POST' | 'PUT',
    route: string,
    content: Uint8Array,
    options?: RequestOptions,
  ): Promise<void> {
    await this.send(method, route, content, options);
  }

  pages<T>(route: string, query?: Query): Promise<T[]> {
    return allPages(route, (page_token) => this.get<T>(route, { ...query, page_token }));
  }

  /** The items under `key`, from every page. */
  async list<T>(route: string, key: string, query?: Query): Promise<T[]> {
    const pages = await this.pages<Record<string, T[] | undefined>>(route, query);
    return pages.flatMap((page) => page[key] ?? []);
  }

  private async json<T>(
    method: string,
    route: string,
    body: object | undefined,
    options: RequestOptions | undefined,
  ): Promise<T> {
    const reply = await this.send(method, route, body && JSON.stringify(body), options);
    const json = reply.body.length === 0 ? {} : jsonObject(reply.body);
    if (json) return json as T;
    throw new LakehouseError(
      `${this.host} did not answer /api/${route} with JSON. Check that it is the workspace's address, and that no proxy or sign-in page is in the way.`,
    );
  }

  private async send(
    method: string,
    route: string,
    body: string | Uint8Array | undefined,
    { query = {}, repeatable = !/^(POST|PATCH)$/.test(method) }: RequestOptions = {},
  ): Promise<HttpReply> {
    const url = new URL(`${this.host}/api/${route}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, `${value}`);
    }
    const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
    for (let renewed = false; ; renewed = true) {
      const { headers, secrets } = await this.#credentials.current();
      const all = body === undefined ? headers : { ...headers, 'content-type': type };
      try {
        return await this.transport.send({ method, url, body, repeatable, secrets, headers: all });
      } catch (error) {
        if (!(error instanceof DatabricksError && rejectsCredentials(error))) throw error;
        if (!renewed && this.#credentials.renew()) continue;
        throw new CredentialsRejected(
          `${this.host} does not accept ${this.signedInWith}: ${error.said.replace(/\.$/, '')}. Sign in again with: databricks auth login --host ${this.host}`,
        );
      }
    }
  }
}

function rejectsCredentials({ status, said }: DatabricksError): boolean {
  const redirected = status >= 300 && status < 400;
  const badToken = /invalid (access )?token|token (is )?expired/i.test(said);
  return status === 401 || redirected || (status === 403 && badToken);
}
