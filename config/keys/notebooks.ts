import { entryKeys, localPath, mapOf, required, shorthand, text, textList } from '../fields';
import type { ValueOf } from '../fields';
import { permissions } from './access';

const codePermissions = permissions('it', ['read', 'run', 'edit', 'manage']);
const place = (folder: string): ReturnType<typeof text> =>
  text(
    `A path in the deployment's folder, or an absolute one that holds nothing else. Default: \`${folder}/<key>\`.`,
  );

const localCode = (folder: string, source: string) =>
  shorthand('', 'source', {
    source: required(localPath(source)),
    path: place(folder),
    exclude: textList(
      'What to leave out of a folder, as lines of a `.gitignore`, beside what those files name.',
    ),
    permissions: codePermissions,
    ...entryKeys,
  });

const gitFolder = shorthand('', 'url', {
  url: required(text("The repository's https URL, without credentials.")),
  provider: text(
    "Databricks' name for the host, such as `gitHubEnterprise`. Default: read from the URL.",
  ),
  branch: text("The branch to check out. Default: the repository's."),
  tag: text('A tag to check out instead.'),
  path: place('git'),
  sparseCheckout: textList('The only directories to check out. Default: all.'),
  permissions: codePermissions,
  ...entryKeys,
});

export const notebooksArea = {
  notebooks: mapOf(
    'Local notebooks, or folders of them, to upload. Text alone is `source`. A task names one by its local path.',
    localCode(
      'notebooks',
      'A `.py`, `.sql`, `.scala`, `.r` or `.ipynb` file, or a folder of them.',
    ),
  ),
  folders: mapOf(
    'Local folders to upload whole, as a bundle does. Text alone is `source`. Tasks and pipelines name what is in one by its local path.',
    localCode('folders', 'A local folder.'),
  ),
  gitFolders: mapOf(
    'Clones of Git repositories in the workspace. Text alone is `url`. A task names a notebook in one as `<key>:<path>`.',
    gitFolder,
  ),
};

export type CodePermissions = ValueOf<typeof codePermissions>;
