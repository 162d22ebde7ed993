// Files that are uploaded one by one: a script, and what it or a notebook needs beside it.
import * as path from 'node:path';
import type {
  WorkspaceFile,
  WorkspaceFileConfig,
} from '@cdktf/provider-databricks/lib/workspace-file';
import type { Construct } from 'constructs';
import { hashOf } from '../artifacts/asset';
import { warn } from '../core/annotations';
import { stackScope } from '../core/dependencies';
import { LakehouseError, recover } from '../core/errors';
import { isWithin, pathInStack } from '../core/names';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { relativePath } from '../system/files';
import { deploymentFolder, ensureFolder, parentFolder } from '../workspace/folder';
import { workspaceTable } from '../workspace/identity';
import { WorkspaceConstruct } from '../workspace/workspace-construct';
import { CodeAccess } from './code-access';
import { needsOf } from './needed-files';
import { clashOf, MOST_IN_A_FOLDER } from './notebook-folder';
import { fileProblem, idFor, uploadFile } from './uploads';

const placed = workspaceTable('looseFiles', () => new Map<string, LooseFile>());

/** One workspace file, which all code that needs it shares. */
export class LooseFile extends WorkspaceConstruct {
  /** The upload of `file` at `target`. Throws if it cannot be there. */
  static at(
    user: WorkspaceConstruct,
    file: string,
    target: string,
    transform?: Transform<WorkspaceFileConfig>,
  ): LooseFile {
    const known = placed(user.workspace).get(target);
    if (known && hashOf({ file }) === hashOf({ file: known.file })) return known;
    const problem = known
      ? `${quote(file)} and ${quote(known.file)} would both be /Workspace${target}. Give their code paths in different folders.`
      : fileProblem(file);
    if (problem) throw new LakehouseError(problem);
    const scope = stackScope(user, 'WorkspaceFiles');
    // Without the deployment's folder, the address is the same in every environment.
    const name = target.replace(`${deploymentFolder(user, user.workspace)}/`, '');
    const id = idFor(`${name} ${pathInStack(user.workspace)}`);
    const made = new LooseFile(scope, id, user, file, target, transform);
    placed(user.workspace).set(target, made);
    return made;
  }

  readonly resource: WorkspaceFile;
  readonly access: CodeAccess;

  private constructor(
    scope: Construct,
    id: string,
    user: WorkspaceConstruct,
    private readonly file: string,
    target: string,
    transform: Transform<WorkspaceFileConfig> | undefined,
  ) {
    super(scope, id, { workspace: user.workspace });
    const dependsOn = ensureFolder(user, this.workspace, parentFolder(target));
    this.resource = uploadFile(this, { id: 'Resource', file, target, dependsOn }, transform);
    this.access = new CodeAccess(this, { workspaceFilePath: this.resource.id });
  }
}

/** Uploads what the code in `source` imports or names, to the same places relative to `target`. */
export function uploadNeededFiles(
  user: WorkspaceConstruct,
  source: string,
  target: string,
): LooseFile[] {
  const home = deploymentFolder(user, user.workspace);
  const { files: needed, problems } = needsOf(source);
  const leaveOut = (problem: string): [] => {
    warn(user, `${path.basename(source)} will not find a file that it names. ${problem}`);
    return [];
  };
  problems.forEach(leaveOut);
  if (needed.length > MOST_IN_A_FOLDER) {
    return leaveOut(`It needs over ${MOST_IN_A_FOLDER}. Install its packages as a wheel.`);
  }
  return needed.flatMap((file) => {
    const relative = relativePath(path.dirname(source), file).normalize('NFC');
    const place = path.posix.join(parentFolder(target), relative);
    // Elsewhere it could overwrite a file of someone else's.
    if (!isWithin(parentFolder(place), home)) {
      return leaveOut(
        `${quote(relative)} would be outside the deployment's folder. Upload a folder that holds both.`,
      );
    }
    // A notebook loses its extension, so `report.py` takes the place of a package `report`.
    if (isWithin(place, target)) return leaveOut(clashOf(path.posix.basename(target)));
    return recover(
      () => [LooseFile.at(user, file, place)],
      ({ message }) => leaveOut(message),
    );
  });
}
