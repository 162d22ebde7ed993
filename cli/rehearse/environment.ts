/** The environment variables of a rehearsal's processes. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { packageRoot } from '../../lib/system/package-root';
import type { Sandbox } from './sandbox';

// What would lead a task to a workspace, a tracking server, a cluster or the source tree.
const LEADS_OUTSIDE =
  /^(DATABRICKS_|MLFLOW_|PYTHONPATH$|PYSPARK_|SPARK_(REMOTE|HOME|CONF_DIR|CONNECT_MODE_ENABLED|API_MODE)$|(HADOOP|YARN)_CONF_DIR$)/;
// A build agent's own. A Kedro job may have a variable of its own under one of these names.
const SIGN_INS = /^(ARM_|GH_TOKEN$|GITHUB_TOKEN$)/;

// What programs need to run on this machine and to reach its network, and the rehearsal's secrets.
const OF_THIS_MACHINE =
  /^(PATH|PATHEXT|LANG|LC_\w+|JAVA_HOME|JAVA_TOOL_OPTIONS|HADOOP_HOME|CONDA_PREFIX|PYTHONHOME|(DY)?LD_(FALLBACK_)?LIBRARY_PATH|(HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)|(REQUESTS|CURL)_CA_BUNDLE|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|USERNAME|PROCESSOR_ARCHITECTURE|LAKEHOUSE_SECRET_\w+)$/i;

export function leadsOutside(name: string): boolean {
  return LEADS_OUTSIDE.test(name) || SIGN_INS.test(name);
}

export function isGivenUnasked(name: string): boolean {
  return OF_THIS_MACHINE.test(name);
}

function only(env: NodeJS.ProcessEnv, isWanted: (name: string) => boolean): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => isWanted(name)));
}

export function withoutOutside(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return only(env, (name) => !leadsOutside(name));
}

/** What a task gets of the shell unasked. Its home is new, as the user's holds their sign-ins. */
export function machineVariables(env: NodeJS.ProcessEnv, sandbox: Sandbox): NodeJS.ProcessEnv {
  const home = { HOME: sandbox.home, USERPROFILE: sandbox.home };
  // On a build agent in AWS, a task would otherwise act with the machine's own role.
  const settings = { TZ: 'UTC', AWS_EC2_METADATA_DISABLED: 'true' };
  // Kedro refuses a Python newer than it knows, which the job's is not.
  const warnings = { PYTHONWARNINGS: 'ignore:Kedro is not yet fully compatible' };
  return { ...only(env, isGivenUnasked), ...home, ...settings, ...warnings };
}

/** What every process of a rehearsal has, whatever the user or the cluster sets. */
export function fixedVariables(sandbox: Sandbox): NodeJS.ProcessEnv {
  return {
    LAKEHOUSE_SANDBOX: sandbox.root,
    // The launcher sets a Kedro job's variables itself, and leaves out those that match this.
    LAKEHOUSE_WITHHELD: LEADS_OUTSIDE.source,
    DATABRICKS_CONFIG_FILE: sandbox.scratch('no.databrickscfg'),
    DO_NOT_TRACK: '1',
    KEDRO_DISABLE_TELEMETRY: '1',
    MLFLOW_DISABLE_TELEMETRY: 'true',
    MLFLOW_ALLOW_FILE_STORE: 'true',
    MPLBACKEND: 'Agg',
    // Every task imports the same packages, several times faster once they are compiled.
    PYTHONDONTWRITEBYTECODE: undefined,
    PYTHONUNBUFFERED: '1',
    PYTHONUTF8: '1',
    SPARK_LOCAL_IP: '127.0.0.1',
  };
}

// Python would report an error here and go on, outside the sandbox.
const SITE_CUSTOMIZE = `
try:
    from lakehouse_rehearsal.startup import enter_sandbox
    enter_sandbox()
except Exception:
    import os, traceback
    traceback.print_exc()
    os._exit(1)
`;

/**
 * Lays out `lakehouse_rehearsal`, and returns the folders for `PYTHONPATH`: one with the package,
 * and one that starts it in every process and registers it with Kedro.
 */
export function installStandIns(sandbox: Sandbox): { standIns: string; activation: string } {
  const standIns = sandbox.scratch('stand-ins');
  const activation = sandbox.scratch('activation');
  fs.cpSync(
    path.join(packageRoot, 'python', 'lakehouse_rehearsal'),
    path.join(standIns, 'lakehouse_rehearsal'),
    { recursive: true },
  );
  const info = 'lakehouse_rehearsal-1.dist-info';
  fs.mkdirSync(path.join(activation, info), { recursive: true });
  const files = {
    'sitecustomize.py': SITE_CUSTOMIZE,
    [`${info}/METADATA`]: 'Metadata-Version: 2.1\nName: lakehouse-rehearsal\nVersion: 1\n',
    [`${info}/entry_points.txt`]:
      '[kedro.hooks]\nlakehouse_rehearsal = lakehouse_rehearsal.kedro_plugin:hooks\n',
  };
  for (const [name, text] of Object.entries(files)) {
    fs.writeFileSync(path.join(activation, name), text);
  }
  return { standIns, activation };
}
