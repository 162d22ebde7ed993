import { parseRuntime, SERVERLESS_ENVIRONMENTS } from '../compute/runtimes';
import { isBefore } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { objectAt, type Block } from '../output/json';
import type { ConnectOutput } from './outputs';

/** The `databricks-connect` release that suits some compute, and the Python that it wants. */
export type ConnectClient = Pick<ConnectOutput, 'clientVersion' | 'pythonVersion'>;

// The client decides which environment a serverless session gets.
const SERVERLESS_CLIENTS: Readonly<Record<string, string>> = {
  '2': '15.4',
  '3': '16.4',
  '4': '17.3',
  '5': '18.0',
  '6': '19.1',
};
const CONNECT_MODES = [
  'SINGLE_USER',
  'USER_ISOLATION',
  'DATA_SECURITY_MODE_DEDICATED',
  'DATA_SECURITY_MODE_STANDARD',
];
const SERVER_SWITCH = 'spark.databricks.service.server.enabled';

export function serverlessClient(environmentVersion: string): ConnectClient {
  const clientVersion = SERVERLESS_CLIENTS[environmentVersion];
  if (clientVersion === undefined) {
    throw new LakehouseError(
      `no databricks-connect release is known for serverless environment ${quote(environmentVersion)}. Use one of ${Object.keys(SERVERLESS_CLIENTS).join(', ')}.`,
    );
  }
  return { clientVersion, pythonVersion: SERVERLESS_ENVIRONMENTS[environmentVersion]?.python };
}

/** The client for a cluster with these attributes. Throws if the cluster would refuse it. */
export function clusterClient(cluster: Block, dedicatedToGroup: boolean): ConnectClient {
  const mode = cluster.data_security_mode;
  if (!CONNECT_MODES.includes(String(mode))) {
    throw new LakehouseError(
      `Databricks Connect needs dedicated or standard access mode, but the cluster's is ${quote(mode)}. Remove what changes it.`,
    );
  }
  const { version, pythonVersion } = parseRuntime(String(cluster.spark_version));
  const least = dedicatedToGroup ? '15.4' : '13.3';
  if (isBefore(version, least)) {
    const who = dedicatedToGroup ? 'a cluster that is dedicated to a group' : 'Databricks Connect';
    throw new LakehouseError(
      `${who} needs runtime ${least} or later, but the cluster has ${version}. Use a newer one.`,
    );
  }
  if (String(objectAt(cluster, 'spark_conf')[SERVER_SWITCH]).toLowerCase() === 'false') {
    throw new LakehouseError(
      `the cluster sets ${SERVER_SWITCH} to false, which turns Databricks Connect off. Remove that setting.`,
    );
  }
  return { clientVersion: version, pythonVersion };
}
