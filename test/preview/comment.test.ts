import { execFile } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import * as http from 'node:http';
import type { AddressInfo } from 'node:net';
import * as path from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { detectHost, publish } from '../../cli/preview/comment/publish';
import { describeWith, repoRoot, tempFolder } from '../support/tools';
import { HandMadeApp } from './support';

type Kind = 'github' | 'gitlab' | 'azure';
type Answer = [status: number, body?: unknown, headers?: Record<string, string>];
const [TOKEN, US, NOW] = ['test-token-0123', 'ci[bot]', 1_700_000_000_000];
const LIMITS = { github: 65_536, gitlab: 1_000_000, azure: 150_000 };

/** One pull request on loopback, with each host's routes, paging and size limit. */
class FakeHost {
  readonly comments: { author: string; body: string }[] = [];
  readonly requests: string[] = [];
  /** Answers in place of the usual one, which `usual()` gives. */
  interfere?: (request: string, usual: () => Answer) => Answer | undefined;
  readonly folder = tempFolder({
    'event.json': '{"pull_request":{"number":7,"head":{"sha":"abcdef1234"}}}',
  });
  readonly waits: number[] = [];
  readonly logged: string[] = [];
  url = '';
  readonly server = http.createServer(async (request, response) => {
    const sent = JSON.parse((await readText(request)) || '{}');
    const url = new URL(request.url!, this.url);
    const line = `${request.method} ${url.pathname}`;
    this.requests.push(line);
    const { authorization, 'private-token': token } = request.headers;
    const known = this.kind === 'gitlab' ? token === TOKEN : authorization === `Bearer ${TOKEN}`;
    const usual = (): Answer =>
      known ? this[this.kind](line, url, sent) : [401, { message: 'Bad credentials' }];
    const [status, body = {}, headers] = this.interfere?.(line, usual) ?? usual();
    response.writeHead(status, { ...headers, connection: 'close' }).end(JSON.stringify(body));
  });

  constructor(readonly kind: Kind) {}

  get variables(): Record<string, string> {
    return {
      github: {
        GITHUB_ACTIONS: 'true',
        GITHUB_API_URL: `${this.url}/api/v3`,
        GITHUB_REPOSITORY: 'o/r',
        GITHUB_EVENT_PATH: path.join(this.folder, 'event.json'),
        GITHUB_STEP_SUMMARY: path.join(this.folder, 'summary.md'),
        GITHUB_TOKEN: TOKEN,
      },
      gitlab: {
        GITLAB_CI: 'true',
        CI_API_V4_URL: `${this.url}/api/v4`,
        CI_PROJECT_ID: '99',
        CI_MERGE_REQUEST_PROJECT_ID: '5',
        CI_MERGE_REQUEST_IID: '7',
        GITLAB_TOKEN: TOKEN,
      },
      azure: {
        TF_BUILD: 'True',
        SYSTEM_COLLECTIONURI: `${this.url}/org/`,
        SYSTEM_TEAMPROJECT: 'Data Team',
        BUILD_REPOSITORY_ID: 'r',
        SYSTEM_PULLREQUEST_PULLREQUESTID: '7',
        AGENT_TEMPDIRECTORY: this.folder,
        SYSTEM_ACCESSTOKEN: TOKEN,
      },
    }[this.kind];
  }

  publish(report: string, key = 'dev', changed = {}) {
    const variables = { ...this.variables, ...changed };
    return publish({
      host: detectHost(variables),
      variables,
      key,
      render: (limit) => report.slice(0, limit),
      reportFile: 'report.md',
      log: (line) => this.logged.push(line),
      clock: { now: () => NOW, sleep: async (time) => void this.waits.push(time) },
    });
  }

  /** Answers the next `times` requests that match with `answer`. */
  fail(pattern: RegExp, answer: Answer, times = Infinity) {
    this.interfere = (request) => (pattern.test(request) && times-- > 0 ? answer : undefined);
  }

  private save(body: string, id?: string): Answer {
    if (body.length > LIMITS[this.kind]) return [422, { message: 'too long' }];
    if (id === undefined) this.comments.push({ author: US, body });
    else this.comments[Number(id)]!.body = body;
    return [id === undefined ? 201 : 200];
  }

  private page(url: URL) {
    const [page, size] = [
      Number(url.searchParams.get('page') ?? 1),
      Number(url.searchParams.get('per_page')),
    ];
    const items = this.comments
      .map((it, id) => ({ ...it, id }))
      .slice((page - 1) * size, page * size);
    return { items, next: page * size < this.comments.length ? String(page + 1) : '' };
  }

  private github(line: string, url: URL, sent: any): Answer {
    if (line === 'GET /api/v3/user')
      return [403, { message: 'Resource not accessible by integration' }];
    if (line === 'POST /api/graphql') return [200, { data: { viewer: { login: US } } }];
    if (line === 'POST /api/v3/repos/o/r/issues/7/comments') return this.save(sent.body);
    const id = /^PATCH \/api\/v3\/repos\/o\/r\/issues\/comments\/(\d+)$/.exec(line)?.[1];
    if (id) return this.save(sent.body, id);
    if (line !== 'GET /api/v3/repos/o/r/issues/7/comments') return [400];
    const { items, next } = this.page(url);
    url.searchParams.set('page', next);
    const link = `<${this.url}/first>; rel="first"${next && `, <${url}>; rel="next"`}`;
    return [200, items.map((it) => ({ ...it, user: { login: it.author } })), { link }];
  }

  private gitlab(line: string, url: URL, sent: any): Answer {
    if (line === 'GET /api/v4/user') return [200, { id: US }];
    const [, method, id] =
      /^(\w+) \/api\/v4\/projects\/5\/merge_requests\/7\/notes(?:\/(\d+))?$/.exec(line) ?? [];
    if (method === (id ? 'PUT' : 'POST')) return this.save(sent.body, id);
    if (method !== 'GET') return [400];
    const { items, next } = this.page(url);
    return [
      200,
      items.map((it) => ({ ...it, author: { id: it.author } })),
      { 'x-next-page': next },
    ];
  }

  private azure(line: string, url: URL, sent: any): Answer {
    if (line === 'GET /org/_apis/connectionData') return [200, { authenticatedUser: { id: US } }];
    const [, method, id] =
      /^(\w+) \/org\/Data%20Team\/_apis\/git\/repositories\/r\/pullRequests\/7\/threads(?:\/(\d+)\/comments\/1)?$/.exec(
        line,
      ) ?? [];
    if (!method || !url.searchParams.has('api-version')) return [400];
    if (method === 'PATCH') return this.save(sent.content, id);
    if (method === 'POST')
      return sent.status === 'closed' ? this.save(sent.comments[0].content) : [400];
    const value = this.comments.map(({ author, body }, id) => ({
      id,
      comments: [{ id: 1, content: body, author: { id: author } }],
    }));
    return [200, { value }];
  }
}

const servers: http.Server[] = [];
afterAll(() => servers.forEach((server) => server.close()));

async function start(kind: Kind) {
  const host = new FakeHost(kind);
  servers.push(host.server);
  await once(host.server.listen(0, '127.0.0.1'), 'listening');
  host.url = `http://127.0.0.1:${(host.server.address() as AddressInfo).port}`;
  return host;
}

const ADD = /^POST .*(comments|notes|threads)$/;

describe.each<Kind>(['github', 'gitlab', 'azure'])('commenting on %s', (kind) => {
  test('keeps one comment per key, pages to it, and never edits a copy by someone else', async () => {
    const host = await start(kind);
    await host.publish('first');
    const copy = { author: 'someone', body: host.comments[0]!.body };
    host.comments.unshift(...Array.from({ length: 230 }, () => ({ ...copy })));

    await host.publish('second');
    await host.publish('second');
    await host.publish('other', 'prod');

    expect(host.comments.slice(0, 230)).toEqual(Array(230).fill(copy));
    expect(host.comments.slice(230).map(({ body }) => body.split('\n').at(-1))).toEqual([
      'second',
      'other',
    ]);
    expect(host.logged).toEqual([
      'Added the comment.',
      'Updated the comment.',
      'The comment is up to date.',
      'Added the comment.',
    ]);
  });

  test('fills the size limit exactly, and says where the rest is', async () => {
    const host = await start(kind);
    await host.publish('x'.repeat(1_100_000));
    expect(host.comments[0]!.body).toHaveLength(LIMITS[kind]);
    expect(host.logged.at(-1)).toContain('The comment is shortened');
  });

  test('waits as long as a rate limit asks', async () => {
    const host = await start(kind);
    host.fail(ADD, [429, {}, { 'retry-after': '7' }], 2);
    await host.publish('report');
    expect(host.waits).toEqual([7000, 7000]);
    expect(host.comments).toHaveLength(1);
  });

  test('adds no second comment when the answer to the first is lost', async () => {
    const host = await start(kind);
    host.interfere = (request, usual) => (ADD.test(request) ? usual() && [502] : undefined);
    await host.publish('report');
    expect(host.comments).toHaveLength(1);
  });

  test('writes the summary when it has no right to comment', async () => {
    const host = await start(kind);
    host.fail(ADD, [403, { message: 'Forbidden' }]);
    await host.publish('the report');
    expect(host.logged.at(-1)).toMatch(
      /^Did not comment on .*no right.*403 Forbidden.*The report is in/,
    );
    const uploaded = /^##vso\[task.uploadsummary\](.+)/.exec(host.logged[0]!)?.[1];
    const file = host.variables.GITHUB_STEP_SUMMARY ?? uploaded;
    if (kind === 'gitlab') expect(host.logged.at(-1)).toContain('is in report.md');
    else expect(fs.readFileSync(file!, 'utf8')).toContain('the report');
  });

  test('sends nothing without a token, a pull request or an address', async () => {
    const host = await start(kind);
    await host.publish('r', 'dev', {
      GITHUB_TOKEN: '',
      GITLAB_TOKEN: '',
      SYSTEM_ACCESSTOKEN: '$(System.AccessToken)',
    });
    expect(host.logged.at(-1)).toContain('there is no token');
    await host.publish('r', 'dev', {
      GITHUB_EVENT_PATH: '',
      CI_MERGE_REQUEST_IID: '',
      SYSTEM_PULLREQUEST_PULLREQUESTID: '',
    });
    expect(host.logged.at(-1)).toContain('not for a pull request');
    const variables = {
      ...host.variables,
      GITHUB_API_URL: '',
      CI_API_V4_URL: '',
      SYSTEM_COLLECTIONURI: '',
    };
    const clock = { now: Date.now, async sleep() {} };
    expect(() => detectHost(variables).pullRequest(variables, clock)).toThrow(
      '--comment needs the variable',
    );
    expect(host.requests).toEqual([]);
  });

  test('fails on a bad token, and on a host that stays down', async () => {
    const host = await start(kind);
    const wrong = { GITHUB_TOKEN: 'x', GITLAB_TOKEN: 'x', SYSTEM_ACCESSTOKEN: 'x' };
    await expect(host.publish('r', 'dev', wrong)).rejects.toThrow('401 Bad credentials');
    host.fail(/./, [503]);
    await expect(host.publish('r')).rejects.toThrow('failed: 503');
    expect(host.waits).toEqual([1000, 2000, 4000]);
  });
});

describe('the hosts’ own ways', () => {
  const exhausted = (seconds: number): Answer => [
    403,
    {},
    { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(NOW / 1000 + seconds) },
  ];

  test.each<[string, Answer, number[]]>([
    ['primary', exhausted(30), [30_000, 30_000]],
    [
      'secondary',
      [403, { message: 'You have exceeded a secondary rate limit' }],
      [60_000, 120_000],
    ],
  ])("GitHub's %s rate limit is no refusal", async (_name, answer, waits) => {
    const host = await start('github');
    host.fail(ADD, answer, 2);
    await host.publish('r');
    expect(host.waits).toEqual(waits);
    expect(host.comments).toHaveLength(1);
  });

  test('a limit that lasts an hour is not waited for', async () => {
    const host = await start('github');
    host.fail(ADD, exhausted(3600));
    await expect(host.publish('r')).rejects.toThrow('The report is in the job summary');
    expect(host.waits).toEqual([]);
  });

  test('a comment that is deleted meanwhile is added again', async () => {
    const host = await start('github');
    await host.publish('first');
    host.interfere = (request) =>
      request.startsWith('PATCH') ? host.comments.pop() && [404] : undefined;
    await host.publish('second');
    expect(host.comments).toEqual([{ author: US, body: expect.stringMatching(/second$/) }]);
  });

  test('the token follows no link or redirect to another origin', async () => {
    const [host, other] = [await start('github'), await start('github')];
    for (const answer of [
      [200, [], { link: `<${other.url}/x>; rel="next"` }],
      [307, {}, { location: `${other.url}/x` }],
    ] as Answer[]) {
      host.fail(/^GET .*comments/, answer);
      await expect(host.publish('r')).rejects.toThrow('where the token is not sent');
    }
    expect(other.requests).toEqual([]);
  });

  test('Azure DevOps may ask for a pause, or a sign-in, with a success', async () => {
    const host = await start('azure');
    host.fail(/connectionData/, [200, { authenticatedUser: { id: US } }, { 'retry-after': '3' }]);
    await host.publish('r');
    expect(host.waits).toEqual([3000]);
    host.fail(/./, [203, 'Sign in']);
    await expect(host.publish('r')).rejects.toThrow('asked for a sign-in');
  });
});

describeWith('terraform')('preview --comment', () => {
  test('comments with a real plan, and leaves no old report standing after a failure', async () => {
    const host = await start('github');
    const app = new HandMadeApp().write('a', { resource: { terraform_data: { job: {} } } });
    const args = [
      path.join(repoRoot, 'dist', 'cli', 'main.js'),
      'preview',
      '--app',
      app.outDir,
      '--comment',
    ];
    const env = { ...process.env, ...app.env, ...host.variables };
    const preview = () => promisify(execFile)(process.execPath, args, { env });

    await preview();
    expect(host.comments[0]!.body).toMatch(/preview at `abcdef12`[^]*`job`: created/);
    app.write('b', { resource: { terraform_data: { job: { nope: 1 } } } });
    await expect(preview()).rejects.toMatchObject({ code: 1 });
    expect(host.comments).toEqual([
      { author: US, body: expect.stringContaining('`b` failed to plan') },
    ]);
    fs.rmSync(path.join(app.outDir, 'manifest.json'));
    await expect(preview()).rejects.toMatchObject({
      stderr: expect.stringContaining('does not exist'),
    });
    expect(host.comments).toEqual([
      { author: US, body: expect.stringContaining('Nothing could be planned') },
    ]);
  });
});
