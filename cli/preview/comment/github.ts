import * as fs from 'node:fs';
import { readJson } from '../../../lib/system/text';
import { NO_PULL_REQUEST, standard, standardUrl, type Host, type Variables } from './host';
import { Api, HostError } from './http';

interface Event {
  readonly pull_request?: { readonly number?: number; readonly head?: { readonly sha?: string } };
  readonly issue?: { readonly number?: number; readonly pull_request?: unknown };
}

interface Comment {
  readonly id: number;
  readonly body?: string;
  readonly user?: { readonly login: string } | null;
}

function eventOf({ GITHUB_EVENT_PATH: file }: Variables): Event {
  try {
    return file ? readJson<Event>(file) : {};
  } catch {
    // A container may lack the file; the ref names the pull request too.
    return {};
  }
}

function numberOf(variables: Variables): string | undefined {
  const { pull_request: pull, issue } = eventOf(variables);
  const number = pull?.number ?? (issue?.pull_request ? issue.number : undefined);
  return number?.toString() ?? /^refs\/pull\/(\d+)\//.exec(variables.GITHUB_REF ?? '')?.[1];
}

function ignoreDenial(error: unknown): undefined {
  if (!(error instanceof HostError && error.denied)) throw error;
}

/** `/user` refuses an app's token, which the workflow's is; GraphQL names its bot. */
async function ownLogin(api: Api, base: string): Promise<string> {
  const user = await api.get<{ login: string }>(`${base}/user`).catch(ignoreDenial);
  if (user) return user.login;
  const [url, query] = [`${base.replace(/\/v3$/, '')}/graphql`, '{ viewer { login } }'];
  const answer = await api
    .request<{ data?: { viewer?: { login: string } } }>('POST', url, { query })
    .catch(ignoreDenial);
  const login = answer?.data?.viewer?.login ?? 'github-actions';
  return login.endsWith('[bot]') ? login : `${login}[bot]`;
}

export const github: Host = {
  name: 'GitHub',
  limit: 65_536,
  advice:
    'Set GITHUB_TOKEN and give the job "pull-requests: write". A pull request from a fork never has that right.',
  isRunning: (variables) => variables.GITHUB_ACTIONS === 'true',
  commit: (variables) => eventOf(variables).pull_request?.head?.sha ?? variables.GITHUB_SHA,

  pullRequest(variables, clock) {
    const number = numberOf(variables);
    if (number === undefined) return NO_PULL_REQUEST;
    const token = (variables.GITHUB_TOKEN || variables.GH_TOKEN)?.trim();
    if (!token) return 'there is no token';
    const base = standardUrl(variables, 'GITHUB_API_URL');
    const issues = `${base}/repos/${standard(variables, 'GITHUB_REPOSITORY')}/issues`;
    const headers = {
      authorization: `Bearer ${token}`,
      accept: 'application/vnd.github+json',
      'x-github-api-version': '2022-11-28',
    };
    const api = new Api(base, headers, clock);
    return {
      async ownComments() {
        const login = await ownLogin(api, base);
        const comments = await api.list<Comment>(`${issues}/${number}/comments?per_page=100`);
        return comments
          .filter(({ user }) => user?.login === login)
          .map(({ id, body = '' }) => ({ body, url: `${issues}/comments/${id}` }));
      },
      add: (body) => api.request('POST', `${issues}/${number}/comments`, { body }),
      update: (url, body) => api.request('PATCH', url, { body }),
    };
  },

  writeSummary({ GITHUB_STEP_SUMMARY: file }, report) {
    if (file) fs.appendFileSync(file, `${report}\n`);
    return Boolean(file);
  },
};
