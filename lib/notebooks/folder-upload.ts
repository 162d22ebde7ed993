import * as path from 'node:path';
import type { Notebook, NotebookConfig } from '@cdktf/provider-databricks/lib/notebook';
import type { WorkspaceFileConfig } from '@cdktf/provider-databricks/lib/workspace-file';
import { Lazy, type ITerraformDependable, type TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { dependOn } from '../core/dependencies';
import { ValidationError } from '../core/errors';
import { quote, suggest } from '../core/suggest';
import type { Transform } from '../core/transform';
import { relativePath } from '../system/files';
import { foldersAbove, pathAndParents } from '../system/walk';
import { ensureFolder } from '../workspace/folder';
import { checkWorkspacePath } from '../workspace/paths';
import type { WorkspaceConstruct } from '../workspace/workspace-construct';
import { changesSearchPath } from './code-references';
import { needsOf } from './needed-files';
import { extensionOf, mayBeNotebook } from './notebook-content';
import { clashOf, MOST_IN_A_FOLDER, notebookName, type FolderListing } from './notebook-folder';
import { fileProblem, idFor, uploadFile, uploadNotebook, type Placement } from './uploads';

/** Changes to the resources of an uploaded folder. */
export interface FolderTransforms {
  /** Applied to every notebook. */
  readonly notebook?: Transform<NotebookConfig>;
  /** Applied to every file that is no notebook. */
  readonly file?: Transform<WorkspaceFileConfig>;
}

/** Stands in `depends_on` for a file, which a later task may turn into a notebook. */
class Slot extends Construct implements ITerraformDependable {
  readonly fqn = Lazy.stringValue({ produce: () => this.resource.fqn });

  constructor(
    scope: Construct,
    id: string,
    readonly file: string,
    public resource: TerraformResource,
  ) {
    super(scope, id);
  }
}

/** The notebooks and files of a local folder, in a workspace folder. */
export class FolderUpload {
  /** The folder's own resource. */
  readonly home: ReturnType<typeof ensureFolder>;
  readonly notebooks = new Map<string, Notebook>();
  private readonly files = new Map<string, Slot>();
  private readonly slots: Slot[] = [];
  /** The local file of each notebook and each plain file. */
  private readonly sources = new Map<string, string>();

  /** @param refuse Told of each file that cannot be uploaded. If it returns, the file is left out. */
  constructor(
    private readonly owner: WorkspaceConstruct,
    private readonly apiPath: string,
    { notebooks, files }: FolderListing,
    private readonly transform: FolderTransforms | undefined,
    refuse: (problem: string) => void,
  ) {
    this.home = ensureFolder(owner, owner.workspace, apiPath);
    for (const [name, file] of notebooks) this.addNotebook(name, file);
    const tooMany = files.size > MOST_IN_A_FOLDER;
    if (tooMany) {
      refuse(
        `The folder has over ${MOST_IN_A_FOLDER} other files, so only its Python modules fit. Leave some out with exclude.`,
      );
    }
    for (const [name, file] of files) {
      if (tooMany && extensionOf(file) !== '.py') continue;
      const taken = pathAndParents(name).find((it) => notebooks.has(it));
      const problem = taken === undefined ? fileProblem(file) : clashOf(taken);
      if (problem) refuse(problem);
      else this.addFile(name, file);
    }
  }

  /** Any code here may import or run any other, so its user waits for all of it. */
  get dependencies(): ITerraformDependable[] {
    return [...this.notebooks.values(), ...this.slots];
  }

  /** The path in the folder of the file `given`, if that is uploaded as a plain file. */
  findFile(given: string): string | undefined {
    const name = given.normalize('NFC');
    return this.files.has(name) ? this.checkImports(name) : undefined;
  }

  /** Warns of the modules that the code in a folder imports from outside the upload. */
  checkFolder(given: string): void {
    const prefix = given && `${given.normalize('NFC')}/`;
    for (const [name, file] of this.sources)
      if (name.startsWith(prefix) && changesSearchPath(file)) this.checkImports(name);
  }

  hasFolder(given: string): boolean {
    const prefix = `${given.normalize('NFC')}/`;
    return this.names.some((name) => name.startsWith(prefix));
  }

  /** The name of a notebook, given with or without its extension. Plain code becomes one. */
  findNotebook(given: string): string {
    const wanted = given.normalize('NFC');
    const found = [wanted, notebookName(given)].find((name) => this.notebooks.has(name));
    if (found !== undefined) return this.checkImports(found);
    const isWanted = (name: string): boolean =>
      mayBeNotebook(name) && [name, notebookName(name)].includes(wanted);
    const [plain, slot] = [...this.files].find(([name]) => isWanted(name)) ?? [];
    if (plain === undefined || !slot) return this.missing('notebook', given);
    const name = notebookName(plain);
    const { id } = slot.resource.node;
    for (const child of [id, `Asset-${id}`]) this.owner.node.tryRemoveChild(child);
    this.files.delete(plain);
    slot.resource = this.addNotebook(name, slot.file);
    return this.checkImports(name);
  }

  missing(noun: string, given: string): never {
    throw new ValidationError(
      this.owner,
      'source',
      `the folder has no ${noun} ${quote(given)}. ${suggest(given, this.names)}`,
    );
  }

  private get names(): string[] {
    return [...this.notebooks.keys(), ...this.files.keys()];
  }

  /** Warns of the local modules that the code `name` imports, and that the folder lacks. */
  private checkImports(name: string): string {
    const source = this.sources.get(name) ?? '';
    const { modules, problems } = needsOf(source);
    const uploaded = new Set([...this.files.values()].map(({ file }) => file));
    const [lacking] = modules.filter((it) => !uploaded.has(it));
    const shown = lacking && quote(relativePath(path.dirname(source), lacking));
    const all = shown
      ? [`${shown} is not among the folder's files. Upload a folder that holds both.`]
      : [...problems].flatMap(([module, problem]) => (uploaded.has(module) ? [] : problem));
    for (const problem of all)
      warn(
        this.owner,
        `${path.basename(source)} will not find a module that it imports. ${problem}`,
      );
    return name;
  }

  private addNotebook(name: string, file: string): Notebook {
    const placement = this.place(idFor(name), name, file);
    const notebook = uploadNotebook(this.owner, placement, this.transform?.notebook);
    this.notebooks.set(name, notebook);
    return notebook;
  }

  private addFile(name: string, file: string): void {
    const placement = this.place(`File-${idFor(name)}`, name, file);
    const resource = uploadFile(this.owner, placement, this.transform?.file);
    const slot = new Slot(this.owner, `Slot-${idFor(name)}`, file, resource);
    this.files.set(name, slot);
    this.slots.push(slot);
  }

  private place(id: string, name: string, file: string): Placement {
    const { owner, apiPath } = this;
    const target = checkWorkspacePath(owner, 'source', `${apiPath}/${name}`);
    this.sources.set(name, file);
    // Each folder waits for its parent, so that a destroy empties them from the inside.
    const dependsOn = foldersAbove(name).reduce((parent, folder) => {
      const made = ensureFolder(owner, owner.workspace, `${apiPath}/${folder}`);
      for (const directory of made) dependOn(directory, parent);
      return made;
    }, this.home);
    return { id, file, target, dependsOn };
  }
}
