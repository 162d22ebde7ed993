import { LakehouseError } from '../core/errors';
import { ownManifest } from '../system/package-root';

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(`${name}/package.json`));
  } catch (error) {
    // A package may be there and still keep its manifest private.
    return (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND';
  }
}

/** Throws the install command unless a cloud's optional peer packages are all there. */
export function requireBindings(cloud: string, packages: readonly string[]): void {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const { peerDependencies = {} } = ownManifest();
  const wanted = missing.map((name) => `${name}@${peerDependencies[name]?.replace(/^\^/, '')}`);
  throw new LakehouseError(
    `${cloud} needs provider bindings that are not installed. Run: npm install ${wanted.join(' ')}`,
  );
}
