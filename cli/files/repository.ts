import { existsSync } from 'node:fs';
import * as path from 'node:path';
import { git } from '../../lib/system/process';
import { foldersUpFrom } from '../../lib/system/walk';

/** The nearest folder with a `.git`, from the absolute `folder` upwards. */
export function repositoryRoot(folder: string): string | undefined {
  return foldersUpFrom(folder).find((it) => existsSync(path.join(it, '.git')));
}

/** The branch that a repository deploys: its remote's default, or else its main one. */
export function defaultBranch(directory: string): string {
  const remote = git(directory, 'symbolic-ref', '--short', 'refs/remotes/origin/HEAD');
  const local = ['main', 'master'].find((name) =>
    git(directory, 'rev-parse', '--verify', `refs/heads/${name}`),
  );
  return remote?.replace(/^origin\//, '') ?? local ?? 'main';
}
