// Terraform's `http` backend, served on loopback for the length of a command.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import * as fs from 'node:fs';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import * as path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { getOrCreate } from '../../../lib/core/collections';
import { shortHash } from '../../../lib/core/hash';
import { objectAt } from '../../../lib/output/json';
import type { OutputStack } from '../../../lib/output/stack';
import { parseJson } from '../../../lib/system/text';
import { STATE_SERVER_VARIABLE } from '../../../lib/workspace/state-address';
import { backendOf } from '../backend';
import { lockError, type LockInfo } from '../locks';
import type { Diagnostic } from '../messages';
import { StateStore } from './store';

/** In a stack's folder: where Terraform leaves a state that its backend did not take. */
export const UNSAVED_STATE_FILE = 'errored.tfstate';
/** In a stack's folder: the id of a lock that was kept, because the state could not be saved. */
export const KEPT_LOCK_FILE = 'errored.lock';

const USER = 'lakehouse';

interface Route {
  readonly stack: OutputStack;
  readonly store: StateStore;
  /** Whether the workspace lacks Terraform's newest state. */
  behind: boolean;
  /** Terraform shows only the status of a failed request, so the reason is kept here. */
  problem?: Diagnostic;
}

type Reply = readonly [status: number, body?: string | Buffer];

export class StateServer {
  private readonly password = randomBytes(24).toString('hex');
  private readonly routes = new Map<string, Route>();
  private server: Server | undefined;
  private base: Promise<string> | undefined;

  constructor(
    private readonly variables: NodeJS.ProcessEnv,
    private readonly readOnly: boolean,
  ) {}

  /** Whether an address is one of these servers', which ended with its command. */
  static owns(address: unknown): boolean {
    return /^http:\/\/127\.0\.0\.1:\d+\/lakehouse\//.test(String(address));
  }

  store(stack: OutputStack, file: string): StateStore {
    return this.route(stack, file).store;
  }

  async addressOf(stack: OutputStack, file: string): Promise<string> {
    this.route(stack, file);
    return `${await this.listen()}/${keyOf(stack, file)}`;
  }

  /** What Terraform needs to reach the states that a stack keeps or reads here. */
  async variablesFor(stack: OutputStack): Promise<NodeJS.ProcessEnv> {
    const file = backendOf(stack).inWorkspace;
    const readsOthers = STATE_SERVER_VARIABLE in objectAt(stack.json, 'variable');
    if (file === undefined && !readsOthers && this.routesOf(stack).length === 0) return {};
    for (const upstream of stack.dependencies.flatMap((name) => stack.sibling(name) ?? [])) {
      const theirs = backendOf(upstream).inWorkspace;
      if (theirs !== undefined) this.route(upstream, theirs);
    }
    const address = file === undefined ? undefined : await this.addressOf(stack, file);
    return {
      TF_HTTP_USERNAME: USER,
      TF_HTTP_PASSWORD: this.password,
      TF_HTTP_LOCK_ADDRESS: address,
      TF_HTTP_UNLOCK_ADDRESS: address,
      // Settings for another http backend must not apply to this one.
      TF_HTTP_UPDATE_METHOD: undefined,
      TF_HTTP_LOCK_METHOD: undefined,
      TF_HTTP_UNLOCK_METHOD: undefined,
      [`TF_VAR_${STATE_SERVER_VARIABLE}`]: await this.listen(),
    };
  }

  /** Why requests for the stack's state have failed since this was last asked. */
  takeProblems(stack: OutputStack): Diagnostic[] {
    return this.routesOf(stack).flatMap((route) => {
      const { problem = [] } = route;
      route.problem = undefined;
      return problem;
    });
  }

  close(): void {
    this.server?.close();
    this.server?.closeAllConnections();
  }

  private routesOf({ name }: OutputStack): Route[] {
    return [...this.routes.values()].filter(({ stack }) => stack.name === name);
  }

  private route(stack: OutputStack, file: string): Route {
    return getOrCreate(this.routes, keyOf(stack, file), () => ({
      stack,
      store: new StateStore(stack, file, this.variables),
      behind: false,
    }));
  }

  private listen(): Promise<string> {
    return (this.base ??= new Promise((resolve, reject) => {
      const server = createServer((request, response) => {
        void this.answer(request).then(([status, body]) => response.writeHead(status).end(body));
      });
      this.server = server.on('error', reject).listen(0, '127.0.0.1', () => {
        resolve(`http://127.0.0.1:${(server.address() as AddressInfo).port}/lakehouse`);
      });
    }));
  }

  private isTerraform({ headers }: IncomingMessage): boolean {
    const digest = (text: string): Buffer => Buffer.from(shortHash(text, 64));
    const expected = `Basic ${btoa(`${USER}:${this.password}`)}`;
    return timingSafeEqual(digest(headers.authorization ?? ''), digest(expected));
  }

  private async answer(request: IncomingMessage): Promise<Reply> {
    if (!this.isTerraform(request)) return [401];
    const [target = '', query] = (request.url ?? '').split('?');
    const route = this.routes.get(target.replace('/lakehouse/', ''));
    // To Terraform, 404 would mean that there is no state yet.
    if (!route) return [400];
    try {
      const lockId = new URLSearchParams(query).get('ID') ?? undefined;
      return await this.serve(route, request.method ?? '', await buffer(request), lockId);
    } catch (error) {
      route.problem = { summary: (error as Error).message };
      // The client has tried again already, which Terraform would do too after a 5xx.
      return [400];
    }
  }

  private async serve(route: Route, method: string, body: Buffer, lockId?: string): Promise<Reply> {
    const { store, stack } = route;
    if (method === 'GET') {
      const state = await store.read();
      return state ? [200, state] : [404];
    }
    if (this.readOnly) return [403];
    if (method === 'POST') {
      route.behind = true;
      await store.write(body, lockId);
      route.behind = false;
      route.problem = undefined;
      return [200];
    }
    const info = parseJson<LockInfo>(body.toString());
    if (!info?.ID) return [400];
    if (method === 'LOCK') {
      const holder = await store.lock(info);
      if (holder) route.problem = lockError(holder);
      return holder ? [423, JSON.stringify(holder)] : [200];
    }
    if (method !== 'UNLOCK') return [405];
    // Nobody may deploy from a state that lacks what was just made.
    const unsaved = route.behind && fs.existsSync(path.join(stack.directory, UNSAVED_STATE_FILE));
    if (unsaved) fs.writeFileSync(path.join(stack.directory, KEPT_LOCK_FILE), info.ID);
    else await store.unlock(info.ID);
    return [200];
  }
}

/** A stack's own state goes by the stack's name, at which other stacks look for it. */
function keyOf(stack: OutputStack, file: string): string {
  const own = file === backendOf(stack).inWorkspace;
  return encodeURIComponent(own ? stack.name : `${stack.name}.${shortHash(file)}`);
}
