import * as fs from 'node:fs';
import * as path from 'node:path';
import { hashOf } from '../artifacts/asset';
import { sharedUpload } from '../artifacts/shared-upload';
import type { Upload } from '../artifacts/upload';
import type { UploadStore } from '../artifacts/upload-home';
import { isForDatabricks, parseWheelName } from '../artifacts/wheel';
import { checkNoUrlCredentials, type Library } from '../compute/library';
import { inform, warn } from '../core/annotations';
import { ValidationError } from '../core/errors';
import { listed } from '../core/listed';
import { quote } from '../core/suggest';
import { checkKnown, checkName } from '../core/validate';
import { isFile } from '../system/files';
import type { WorkspaceConstruct } from '../workspace/workspace-construct';
import type { Cached } from './cache';
import { CONCERNS, type Concern } from './concerns';
import type { PythonDependencies } from './dependencies';
import type { WheelFacts } from './project-wheel';
import { normalName } from './requirements/requirement';
import type { WheelOptions } from './wheel-options';

const INDEX_URL = {
  pattern: /^https?:\/\/[^\s#?]+$/,
  allowed: 'a URL such as https://packages.example.com/simple',
};

/** What a project's `dependencies` come to: options for its wheel, and libraries for its tasks. */
export class Installation {
  readonly wheelOptions: WheelOptions;
  readonly index: string | undefined;
  private readonly localWheels = new Map<string, string>();

  constructor(
    private readonly project: WorkspaceConstruct,
    private readonly directory: string,
    { lockFile, wheels = [], index, exclude = [], keep = [] }: PythonDependencies,
  ) {
    if (index !== undefined) {
      const prop = 'dependencies.index';
      checkNoUrlCredentials(project, prop, checkKnown(project, prop, index));
      this.index = checkName(project, prop, index.replace(/\?.*/, '?…'), INDEX_URL);
    }
    wheels.forEach((wheel, position) => this.addWheel(`dependencies.wheels.${position}`, wheel));
    const file =
      lockFile === undefined ? undefined : this.fileAt('dependencies.lockFile', lockFile);
    this.wheelOptions = {
      exclude,
      keep,
      lockFile: file === undefined ? undefined : { file, hash: hashOf({ file }) },
      local: [...this.localWheels.keys()],
      installedApart: index !== undefined,
    };
  }

  /**
   * Uploads the project's wheel and what it needs, says what is amiss with them, and returns them
   * in the order of installation.
   */
  upload(name: string, { facts, content }: Cached<WheelFacts>, store?: UploadStore): Library[] {
    const { project } = this;
    const upload = (key: string, fileName: string, content: Uint8Array | string): Upload =>
      sharedUpload(project, key, { workspace: project.workspace, store, fileName, content });
    const libraries: Library[] = [...this.localWheels].map(([library, file]) => ({
      wheel: upload(`library-${library}`, path.basename(file), fs.readFileSync(file)),
    }));
    let offset = 0;
    for (const source of facts.sources) {
      const bytes = content.subarray(offset, (offset += source.size));
      libraries.push({ wheel: upload(`library-${source.name}`, source.fileName, bytes) });
    }
    if (this.index !== undefined) {
      const lines = [`--index-url ${this.index}`, ...facts.requirements, ''].join('\n');
      libraries.push({ requirements: upload(`${name}-requirements`, 'requirements.txt', lines) });
    }
    libraries.push({ wheel: upload(`${name}-wheel`, facts.fileName, content.subarray(offset)) });
    this.report(facts);
    return libraries;
  }

  private report(wheel: WheelFacts): void {
    const { project } = this;
    if (wheel.leftOut.length > 0) {
      inform(
        project,
        `Left out of the deployed requirements: ${wheel.leftOut.join(', ')}. Databricks brings its own Spark and notebook tools. To install a package anyway, list it under dependencies.keep.`,
      );
    }
    for (const [concern, text] of Object.entries(CONCERNS)) {
      const names = wheel.concerns[concern as Concern] ?? [];
      if (names.length > 0) warn(project, `${text}: ${listed(names)}.`);
    }
    if (!isForDatabricks(parseWheelName(wheel.fileName)?.tag ?? '')) {
      warn(
        project,
        `This wheel does not install on Databricks. Synthesize on Linux: ${wheel.fileName}.`,
      );
    }
  }

  private addWheel(prop: string, given: string): void {
    const file = this.fileAt(prop, given);
    const parts = parseWheelName(path.basename(file));
    const refuse = (problem: string): ValidationError =>
      new ValidationError(this.project, prop, `${quote(given)} ${problem}`);
    if (!parts) {
      throw refuse(
        'is not named like a wheel. Keep the name that it was built with, such as tools-1.0-py3-none-any.whl.',
      );
    }
    if (!isForDatabricks(parts.tag)) throw refuse('is not for Linux. Give a wheel that is.');
    const name = normalName(parts.name);
    if (this.localWheels.has(name)) throw refuse(`is a second wheel of ${name}. Remove one.`);
    this.localWheels.set(name, file);
  }

  private fileAt(prop: string, given: string): string {
    const file = path.resolve(this.directory, checkKnown(this.project, prop, given));
    if (isFile(file)) return file;
    throw new ValidationError(
      this.project,
      prop,
      `${quote(file)} is not a file. Give a path that is relative to the project.`,
    );
  }
}
