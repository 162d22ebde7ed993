/** What synth may have to say of a wheel. A list of packages or files follows each. */
export const CONCERNS = {
  needSpark:
    "These requirements install Spark or Delta over the runtime's own, which breaks it. List them under dependencies.exclude, and install them without their dependencies",
  unlocked: 'The lock file lacks these requirements, so they are not pinned. Update it',
  missingFiles:
    'These files are in the package but not in its wheel, so tasks will not find them. They seem to hold a secret, are ignored by Git or pass 5 MiB. If tasks need them, declare them as package data',
  drifting:
    "The job will install another series than the interpreter has, so it may not do what was rehearsed. Install the project's requirements, or update them",
  fromOtherIndex:
    "The job asks the workspace's package index for packages that the project takes from another, and may get a stranger's. Synth ships such a package if it is pure Python and installed, and pyproject.toml or the lock file names its index. For these, set dependencies.index, or list their wheels under dependencies.wheels",
  unfetched:
    'These Git sources could not be built here, so each cluster will fetch them itself. Correct that, or list their wheels under dependencies.wheels',
  unread: 'These lines of requirements.txt are not deployed. Correct them if tasks need them',
};

export type Concern = keyof typeof CONCERNS;
