// Where a stack keeps its state, and where its folder last did.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { objectAt, type Block } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { shownPath } from '../../lib/system/files';
import { parseJson } from '../../lib/system/text';
import { workspaceStateFile } from '../../lib/workspace/state-address';

export interface Backend {
  readonly type: string;
  readonly settings: Block;
  /** The path in the workspace, if that is where the state is. */
  readonly inWorkspace?: string;
  /** The file on this machine, if that is where the state is. */
  readonly localFile?: string;
  /** Where the state is, for a person to read. */
  readonly place: string;
}

/** The settings that tell one state from another. None of them is a credential. */
const PLACES: Readonly<Record<string, readonly string[]>> = {
  s3: ['bucket', 'key'],
  azurerm: ['storage_account_name', 'container_name', 'key'],
  gcs: ['bucket', 'prefix'],
  consul: ['path'],
  pg: ['schema_name'],
};

/** The backend that these settings give in a stack's folder. */
export function backendFrom(type: string, settings: Block, { directory }: OutputStack): Backend {
  if (type === 'local') {
    const file = typeof settings.path === 'string' ? settings.path : 'terraform.tfstate';
    const localFile = path.resolve(directory, file);
    return { type, settings, localFile, place: shownPath(localFile) };
  }
  const inWorkspace = type === 'http' ? workspaceStateFile(settings.address) : undefined;
  if (inWorkspace) return { type, settings, inWorkspace, place: `workspace:${inWorkspace}` };
  const parts = (PLACES[type] ?? []).flatMap((key) => settings[key] ?? []);
  const place = parts.length > 0 ? `${type}://${parts.join('/')}` : `the ${type} backend`;
  return { type, settings, place };
}

export function backendOf(stack: OutputStack): Backend {
  const { cloud, backend } = objectAt(stack.json, 'terraform');
  const [type = cloud ? 'cloud' : 'local'] = Object.keys(objectAt(backend));
  return backendFrom(type, objectAt(backend, type), stack);
}

export function dataFolder({ directory }: OutputStack, variables: NodeJS.ProcessEnv): string {
  return path.resolve(directory, variables.TF_DATA_DIR || '.terraform');
}

/** The file in which `init` notes the backend that a stack's folder uses. */
export class BackendRecord {
  private readonly file: string;

  constructor(
    private readonly stack: OutputStack,
    variables: NodeJS.ProcessEnv,
  ) {
    this.file = path.join(dataFolder(stack, variables), 'terraform.tfstate');
  }

  get text(): string | undefined {
    return fs.existsSync(this.file) ? fs.readFileSync(this.file, 'utf8') : undefined;
  }

  get backend(): Backend | undefined {
    const { type, config } = objectAt(parseJson(this.text ?? ''), 'backend');
    return typeof type === 'string' ? backendFrom(type, objectAt(config), this.stack) : undefined;
  }

  restore(text: string): void {
    if (fs.existsSync(path.dirname(this.file))) fs.writeFileSync(this.file, text);
  }

  /** Points an `http` backend elsewhere, which `init` cannot do without reaching the address. */
  setAddress(address: string): void {
    const record = parseJson<{ backend?: { type: string; config: object } }>(this.text ?? '');
    if (record?.backend?.type !== 'http') return;
    record.backend.config = { ...record.backend.config, address };
    this.restore(JSON.stringify(record, undefined, 2));
  }
}
