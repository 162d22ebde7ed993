import { LakehouseError } from '../../../lib/core/errors';
import { parseJson } from '../../../lib/system/text';

const ATTEMPTS = 4;
const MOST_REDIRECTS = 3;
const MOST_PAGES = 100;
const TIMEOUT_MS = 60_000;
const LONGEST_WAIT_MS = 5 * 60_000;

/** A request that the host refused, or did not answer (status 0). */
export class HostError extends LakehouseError {
  constructor(
    message: string,
    readonly status: number,
    readonly rateLimited = false,
  ) {
    super(message);
  }

  /** Hosts answer 404 too for what a token may not touch. */
  get denied(): boolean {
    return !this.rateLimited && (this.status === 403 || this.status === 404);
  }

  /** The request may have taken effect all the same. */
  get uncertain(): boolean {
    return this.status === 0 || this.status >= 500;
  }
}

export interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** How long the host's headers ask us to stay away, in milliseconds. */
function requestedPause({ headers }: Reply, now: number): number | undefined {
  const after = headers.get('retry-after');
  const either = (name: string): string | null => headers.get(`x-${name}`) ?? headers.get(name);
  const reset = either('ratelimit-remaining') === '0' ? either('ratelimit-reset') : null;
  let pause = reset === null ? NaN : Number(reset) * 1000 - now;
  if (after) pause = /^[\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - now;
  return Number.isNaN(pause) ? undefined : Math.max(pause, 0);
}

function hostMessage(text: string): string {
  const { message, error } = parseJson<Record<string, unknown>>(text) ?? {};
  const said = message ?? error ?? '';
  return typeof said === 'string' ? said : JSON.stringify(said);
}

/** A JSON API at one origin. The token goes to no other, whatever links and redirects say. */
export class Api {
  private readonly origin: string;
  private pause = 0;

  constructor(
    base: string,
    private readonly headers: Readonly<Record<string, string>>,
    readonly clock: Clock,
  ) {
    this.origin = new URL(base).origin;
  }

  get<T>(url: string): Promise<T> {
    return this.request('GET', url);
  }

  async request<T>(method: string, url: string, body?: unknown): Promise<T> {
    return (await this.call<T>(method, url, body)).data;
  }

  /** Every item of a list that is paged by `Link` or `X-Next-Page` headers. */
  async list<T>(first: string): Promise<T[]> {
    const items: T[] = [];
    let url = new URL(first);
    for (let page = 0; page < MOST_PAGES; page++) {
      const { data, headers } = await this.call<T[]>('GET', url.href);
      if (!Array.isArray(data)) throw new HostError(`GET ${url.pathname} gave no list`, 200);
      items.push(...data);
      const number = headers.get('x-next-page');
      const link = /<([^>]+)>;\s*rel="next"/.exec(headers.get('link') ?? '')?.[1];
      if (number) url.searchParams.set('page', number);
      else if (link) url = new URL(link, url);
      else return items;
    }
    throw new HostError(`GET ${url.pathname} has more than ${MOST_PAGES} pages`, 200);
  }

  private async call<T>(
    method: string,
    url: string,
    body?: unknown,
  ): Promise<{ data: T; headers: Headers }> {
    const what = `${method} ${new URL(url).pathname}`;
    for (let attempt = 1; ; attempt++) {
      if (this.pause > 0) await this.clock.sleep(this.pause);
      const reply = await this.send(method, new URL(url), body);
      const { status, headers, text } = reply;
      const asked = requestedPause(reply, this.clock.now());
      // Azure DevOps answers a bad token with a sign-in page and 203.
      if (status === 203) throw new HostError(`${what} asked for a sign-in`, 401);
      if (status >= 200 && status < 300) {
        // It also asks for a pause on requests that succeed.
        this.pause = headers.has('retry-after') ? Math.min(asked ?? 0, LONGEST_WAIT_MS) : 0;
        try {
          return { data: JSON.parse(text) as T, headers };
        } catch {
          throw new HostError(`${what} did not answer with JSON`, status);
        }
      }
      const said = status === 0 ? text : `${status} ${hostMessage(text)}`.trim();
      const limited =
        status === 429 || (status === 403 && (asked !== undefined || /rate limit/i.test(text)));
      const error = new HostError(`${what} failed: ${said}`, status, limited);
      // Repeating a POST that may have arrived could leave two comments.
      const again = limited || (error.uncertain && method !== 'POST');
      const pause = asked ?? (limited ? 60_000 : 1000) * 2 ** (attempt - 1);
      if (!again || attempt === ATTEMPTS || pause > LONGEST_WAIT_MS) throw error;
      this.pause = pause;
    }
  }

  private async send(method: string, url: URL, body: unknown, redirects = 0): Promise<Reply> {
    if (url.origin !== this.origin) {
      throw new HostError(`the host pointed to ${url.origin}, where the token is not sent`, 400);
    }
    let reply: Reply;
    try {
      // Not by the rules of cli/databricks: a runner's own Git host may be out of its proxy's reach.
      const response = await fetch(url, {
        method,
        headers: {
          accept: 'application/json',
          'content-type': 'application/json',
          'user-agent': 'cdktf-lakehouse',
          ...this.headers,
        },
        body: body === undefined ? undefined : JSON.stringify(body),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      reply = { status: response.status, headers: response.headers, text: await response.text() };
    } catch (error) {
      const { name, cause } = error as Error;
      // The error's own message can quote a header, and so the token.
      const text = (cause as Error | undefined)?.message || name;
      return { status: 0, headers: new Headers(), text };
    }
    const location = reply.headers.get('location');
    const moved = [301, 302, 307, 308].includes(reply.status) && redirects < MOST_REDIRECTS;
    return moved && location
      ? this.send(method, new URL(location, url), body, redirects + 1)
      : reply;
  }
}
