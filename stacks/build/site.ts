import * as path from 'node:path';
import type { Construct, IConstruct } from 'constructs';
import { entriesWithKeys, type EntryKeys } from '../../config/fields/entry';
import type { ConfigFile } from '../../config/file';
import type { EnvironmentValues } from '../../config/keys';
import { foreignSyntaxIn } from '../../config/references';
import { showPath } from '../../config/report';
import type { KeyPath } from '../../config/tree';
import { sortedBy } from '../../lib/core/collections';
import { stackScope } from '../../lib/core/dependencies';
import { currentDeveloper, developerName } from '../../lib/core/developer';
import { LakehouseError } from '../../lib/core/errors';
import { renamed } from '../../lib/core/renames';
import { statOf } from '../../lib/system/files';
import { personalize, type PersonalValues } from '../personal';
import { Entries, type EntriesOptions } from './entries';
import { StackSet, type StackKind } from './stack-set';
import { Tracker } from './tracker';

/** One environment while it is built: its checked keys, its stacks, and the means to fill them. */
export abstract class Site extends Tracker {
  readonly config: EnvironmentValues;
  readonly stacks: StackSet;
  /** Whose copy a personal environment is. */
  readonly developer: string | undefined;
  readonly personal: PersonalValues | undefined;
  /** What was given of the keys that any entry takes, by the entry's path as messages show it. */
  readonly entryKeys: Map<string, [KeyPath, EntryKeys]>;
  /** The entries whose parts have applied their `overrides`. */
  readonly overridden = new Set<string>();
  /** The main resource of each entry that has no construct of its own, such as a secret. */
  readonly mainResources = new Map<string, IConstruct | undefined>();
  abstract readonly references: {
    build<E, T>(entry: E, build: (entry: E) => T): T;
    named(entry: unknown): void;
  };
  /** Every map of entries, by where the file lists it. */
  readonly sections = new Map<string, Entries<unknown>>();

  constructor(
    app: Construct,
    readonly environment: string,
    readonly file: ConfigFile,
  ) {
    const { values, tree, isOwn } = file.resolve(environment);
    super(tree);
    this.developer = values.personal ? currentDeveloper(file.directory) : undefined;
    this.personal = this.developer
      ? personalize(values, developerName(this.developer), isOwn)
      : undefined;
    this.config = this.personal?.values ?? values;
    this.entryKeys = new Map(entriesWithKeys(this.config).map((it) => [showPath(it[0]), it]));
    this.stacks = new StackSet(app, environment);
  }

  /** Whether this environment makes its workspace, and so by default everything else. */
  get createsWorkspace(): boolean {
    return this.config.workspace?.host === undefined;
  }

  /** The constructs that `build` makes of the map at `section`, such as `volumes`. */
  entries<E, T>(
    section: string,
    given: Readonly<Record<string, E>> | undefined,
    build: (entry: E, key: string) => T,
    options?: EntriesOptions<T>,
  ): Entries<T> {
    const entries = new Entries<T>(this, section, {
      ...options,
      onGet: (it) => this.references.named(it),
    });
    this.declare(entries, given, build);
    return entries;
  }

  /** Adds the entries that the file lists for them. */
  declare<E, T>(
    entries: Entries<T>,
    given: Readonly<Record<string, E>> | undefined,
    build: (entry: E, key: string) => T,
  ): void {
    for (const [key, entry] of sortedBy(Object.entries(given ?? {}), ([name]) => name)) {
      entries.add(key, [...entries.section.split('.'), key], () =>
        this.references.build(entry, (filled) => build(filled, key)),
      );
    }
    this.sections.set(entries.section, entries);
  }

  /** The parent of one section's constructs in a stack, such as `scope('workload', 'Jobs')`. */
  scope(kind: StackKind, id: string): Construct {
    const scope = stackScope(this.stacks.get(kind), id);
    const key = String(this.path.at(-1));
    if (this.formerKeys.length > 0 && !scope.node.tryFindChild(key))
      renamed(scope, key, { from: this.formerKeys });
    return scope;
  }

  /** The keys that the entry which is being built had before, oldest first. */
  get formerKeys(): readonly string[] {
    return this.entryKeys.get(showPath(this.path))?.[1].renamedFrom ?? [];
  }

  /** What default names that must not change are made of: the first key that the entry had. */
  firstKey(key: string): string {
    return this.formerKeys[0] ?? key;
  }

  /** The default name of an entry, such as `energy-nightly`. Constructs add the prefix. */
  nameFor(key: string): string {
    return `${this.config.name}-${key}`;
  }

  /** The absolute form of the path of a source. */
  resolvePath(given: string): string {
    const resolved = path.resolve(this.file.directory, given.replaceAll('\\', '/'));
    const [foreign] = foreignSyntaxIn(given);
    if (foreign && !statOf(resolved)) throw new LakehouseError(foreign);
    return resolved;
  }
}
