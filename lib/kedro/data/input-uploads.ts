import * as path from 'node:path';
import { DbfsFile } from '@cdktf/provider-databricks/lib/dbfs-file';
import { File as VolumeFile, type FileConfig } from '@cdktf/provider-databricks/lib/file';
import { TerraformStack, type TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { Asset, hashOf } from '../../artifacts/asset';
import { warn } from '../../core/annotations';
import { getOrCreate, sortedUnique } from '../../core/collections';
import { ValidationError } from '../../core/errors';
import { escapeDeep } from '../../core/escape';
import { shortHash } from '../../core/hash';
import { isWithin } from '../../core/names';
import { formerLogicalIds } from '../../core/renames';
import { forgetAddresses, moveFrom } from '../../core/retention';
import { notesOf } from '../../core/stack-notes';
import { git } from '../../system/process';
import { filesUnder, pathAndParents, type FoundFile } from '../../system/walk';
import { workspaceTable } from '../../workspace/identity';
import type { IWorkspace } from '../../workspace/workspace-base';
import { WorkspaceConstruct } from '../../workspace/workspace-construct';
import { dependenciesOf, type DataRoot } from './data-root';
import { IN_GIT } from './input-address';
import type { RawInput, RawInputs } from './raw-inputs';

const MOST_MEBIBYTES = 100;
const MOST_FILES = 200;

/** What the projects of one workspace put in their data roots, which they may share. */
interface Claims {
  readonly uploads: Map<string, { readonly hash: string; readonly resource: TerraformResource }>;
  readonly outputs: Set<string>;
}

const claimsIn = workspaceTable('kedro.inputs', (): Claims => ({
  uploads: new Map(),
  outputs: new Set(),
}));

export interface InputUploadsProps {
  readonly workspace: IWorkspace;
  readonly directory: string;
  readonly root: DataRoot;
  readonly enabled: boolean;
}

/**
 * Copies a project's raw inputs to where its relative paths lead. It never writes an output, and
 * what the catalog reads stays when a checkout lacks it. So a folder is a resource with an instance
 * for each file: its address is known without the files. Those that Git tracks are a second
 * resource, since a fresh clone has them and lacks the rest.
 */
export class InputUploads extends WorkspaceConstruct {
  private readonly claims: Claims;
  private readonly byPath = new Map<string, TerraformResource[]>();
  private readonly uploaded = new Set<string>();
  private bytes = 0;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: InputUploadsProps,
  ) {
    super(scope, id, props);
    this.claims = claimsIn(this.workspace);
    this.node.addValidation({ validate: () => this.overwrittenOutputs() });
  }

  /** Notes paths that pipelines write. An upload to one of them fails the synth. */
  protect(outputs: Iterable<string>): void {
    for (const output of outputs) this.claims.outputs.add(this.targetOf(output));
  }

  /** Uploads the raw files of a dataset, and returns what a job that reads it waits for. */
  provide(dataset: string, inputs: RawInputs): TerraformResource[] {
    return (inputs.byDataset.get(dataset) ?? []).flatMap((input) =>
      getOrCreate(this.byPath, input.path, () => {
        // A checkpoint in it may once have been uploaded, and has moved on since.
        const outputs = [...inputs.outputs].filter((it) => isWithin(it, input.path));
        for (const name of [input.path, ...outputs]) this.keep(name);
        if (this.props.enabled) this.noteInput(input.path);
        const files = this.props.enabled ? this.filesWithinLimit(dataset, input, inputs) : [];
        // A file that is an input of its own has one resource, whichever is asked for first.
        const isApart = (name: string): boolean => name === input.path || inputs.isInput(name);
        const names = files.map(({ name }) => name);
        const inFolder = names.filter((name) => !isApart(name));
        const tracked = inFolder.length > 0 ? this.trackedIn(input.path) : new Set<string>();
        const part = (inGit: boolean): string[] =>
          inFolder.filter((it) => tracked.has(it) === inGit);
        return [
          ...names.filter(isApart).flatMap((name) => this.upload(name, [name])),
          ...this.upload(input.path, part(false)),
          ...this.upload(input.path, part(true), true),
        ];
      }),
    );
  }

  private targetOf(name: string): string {
    return `${this.props.root.path}/${name}`;
  }

  /** The id follows the whole path: moved to another root, it is another file. */
  private idOf(name: string): string {
    return shortHash(this.targetOf(name), 12);
  }

  private trackedIn(folder: string): Set<string> {
    const listed = git(this.props.directory, '--literal-pathspecs', 'ls-files', '-z', '--', folder);
    return new Set(listed?.split('\0'));
  }

  private noteInput(name: string): void {
    const notes = notesOf(TerraformStack.of(this));
    notes.inputs = sortedUnique([...(notes.inputs ?? []), this.targetOf(name)]);
  }

  /** The address of the child `id`, and then those that it had before the project was renamed. */
  private addressesAt(id: string): [string, ...string[]] {
    const existing = this.node.tryFindChild(id);
    const child = existing ?? new Construct(this, id);
    const [name, former] = [
      TerraformStack.of(this).getLogicalId(child.node),
      formerLogicalIds(child),
    ];
    if (!existing) this.node.tryRemoveChild(id);
    const type = this.props.root.volume ? 'databricks_file' : 'databricks_dbfs_file';
    return [`${type}.${name}`, ...former.map((it) => `${type}.${it}`)];
  }

  /** Leaves what was uploaded for a file or folder where it is, unless this synth has its resource. */
  private keep(name: string): void {
    const addresses = ['', IN_GIT].flatMap((ending) => this.addressesAt(this.idOf(name) + ending));
    forgetAddresses(this, () => addresses);
  }

  private filesWithinLimit(
    dataset: string,
    { path: input, optional }: RawInput,
    inputs: RawInputs,
  ): FoundFile[] {
    const { directory } = this.props;
    const skip = (name: string): boolean => /\/\.[^/]*$/.test(name) || !inputs.isRaw(name);
    const advice = `Copy the data to ${this.targetOf(input)} before the job runs, unless an earlier deploy uploaded it: that stays.`;
    const files: FoundFile[] = [];
    let { bytes } = this;
    for (const file of filesUnder(directory, input, skip)) {
      if (!inputs.reads(input, file.name)) continue;
      bytes += file.stats.size;
      if (this.uploaded.size + files.push(file) > MOST_FILES || bytes > MOST_MEBIBYTES * 2 ** 20) {
        const limit = `${MOST_MEBIBYTES} MiB and ${MOST_FILES} files`;
        warn(
          this,
          `${dataset} is not uploaded: a deploy takes ${limit} of input in all. ${advice}`,
        );
        return [];
      }
    }
    if (files.length === 0 && !optional) {
      warn(this, `${dataset} is not uploaded: the project has no ${input}. ${advice}`);
    }
    this.bytes = bytes;
    return files;
  }

  /** Makes the resource of `input`, for those of its files that no other resource has. */
  private upload(input: string, names: readonly string[], inGit = false): TerraformResource[] {
    const { directory, root } = this.props;
    const files = names.map((name) => {
      const source = { file: path.join(directory, name) };
      return { name, source, hash: hashOf(source), target: this.targetOf(name) };
    });
    for (const file of files) this.checkFree(file);
    const fresh = files.filter(({ target }) => !this.claims.uploads.has(target));
    const instances = fresh.map(({ name, source, hash, target }) => {
      const id = this.idOf(name);
      const assetName = `${hash.slice(0, 16)}/${path.posix.basename(name)}`;
      const asset = new Asset(this, `Asset-${id}`, () => ({ name: assetName, source }));
      const remote = root.volume ? target : target.slice('/dbfs'.length);
      return [id, { path: remote, source: asset.path }] as const;
    });
    if (instances[0]) {
      const config = this.configure<FileConfig>({
        ...instances[0][1],
        dependsOn: dependenciesOf(root, this),
      });
      const idAt = (tracked: boolean): string => this.idOf(input) + (tracked ? IN_GIT : '');
      const resource = new (root.volume ? VolumeFile : DbfsFile)(this, idAt(inGit), config);
      if (fresh[0]?.name !== input) {
        resource.addOverride('for_each', escapeDeep(Object.fromEntries(instances)));
        for (const key of ['path', 'source']) resource.addOverride(key, `\${each.value.${key}}`);
        // A file may have been an input of its own, or have been added to Git or taken out of it.
        const [other] = this.addressesAt(idAt(!inGit));
        for (const [id] of instances)
          moveFrom(resource, [this.addressesAt(id)[0], `${other}["${id}"]`], id);
      }
      for (const { name, hash, target } of fresh) {
        this.claims.uploads.set(target, { hash, resource });
        // If the catalog once read a folder around it, deleting that would take this file too.
        for (const folder of pathAndParents(name)) this.keep(folder);
      }
    }
    for (const { target } of files) this.uploaded.add(target);
    return files.flatMap(({ target }) => this.claims.uploads.get(target)?.resource ?? []);
  }

  private checkFree({ name, hash, target }: Record<'name' | 'hash' | 'target', string>): void {
    const { mount } = this.props.root;
    const problem = mount?.readOnly
      ? `${mount.mountPoint} is read-only, so ${name} cannot be uploaded. Set readOnly to false on the mount, or uploadInputs to false.`
      : (this.claims.uploads.get(target)?.hash ?? hash) !== hash &&
        `another project uploads a different file to ${target}. Give each project its own data root.`;
    if (problem) throw new ValidationError(this.node.scope ?? this, 'dataRoot', problem);
  }

  private overwrittenOutputs(): string[] {
    return [...this.uploaded]
      .filter((target) => pathAndParents(target).some((it) => this.claims.outputs.has(it)))
      .map(
        (target) =>
          `uploadInputs: a deploy would overwrite ${target}, which another job or project writes. Set uploadInputs to false, or remove the local file.`,
      );
  }
}
