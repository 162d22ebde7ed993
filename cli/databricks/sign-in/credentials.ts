import { SignInError } from '../errors';
import type { HttpRequest } from '../transport';

/** A token is renewed this long before it expires, so that it outlasts a request's retries. */
const MARGIN_MS = 2 * 60_000;

export interface Token {
  readonly value: string;
  /** In milliseconds since 1970. Unset if it is not known. */
  readonly expires?: number;
  /** Azure's management token, which lets a Contributor in before being a member. */
  readonly management?: string;
}

export interface TokenSource {
  readonly description: string;
  /** Whether asking again would give the same token. */
  readonly fixed?: boolean;
  fetch(): Promise<Token>;
}

/** Keeps a token while it is good. Private fields keep it out of anything that is printed. */
export class Credentials {
  readonly description: string;
  readonly #source: TokenSource;
  #token: Promise<Token> | undefined;
  #renewAt = Infinity;

  constructor(
    source: TokenSource,
    private readonly extraHeaders: Readonly<Record<string, string>> = {},
  ) {
    this.description = source.description;
    this.#source = source;
  }

  async current(): Promise<Pick<HttpRequest, 'headers' | 'secrets'>> {
    if (Date.now() >= this.#renewAt) this.renew();
    const { value, management } = await (this.#token ??= this.fetch());
    const headers = {
      ...this.extraHeaders,
      authorization: `Bearer ${value}`,
      ...(management && { 'x-databricks-azure-sp-management-token': management }),
    };
    return { headers, secrets: [value, management] };
  }

  /** Forgets the token. False if there is no other to be had. */
  renew(): boolean {
    this.#token = undefined;
    this.#renewAt = Infinity;
    return !this.#source.fixed;
  }

  private async fetch(): Promise<Token> {
    try {
      const token = await this.#source.fetch();
      if (!/^[!-~]+$/.test(token.value)) {
        throw new SignInError('the token holds a space or another character that no token has');
      }
      // A tool that hands out its cached token is not asked again for each request.
      this.#renewAt = Math.max((token.expires ?? Infinity) - MARGIN_MS, Date.now() + 10_000);
      return token;
    } catch (error) {
      this.#token = undefined;
      throw error;
    }
  }
}
