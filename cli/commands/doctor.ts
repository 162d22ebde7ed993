import type { Command } from 'commander';
import { addEnvironmentOptions, type EnvironmentOptions } from '../app/options';
import { doctor } from '../doctor/doctor';

export const examples = [
  'lakehouse doctor',
  'DATABRICKS_CONFIG_PROFILE=ci lakehouse doctor -e prod',
];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'only these stacks').action(
    async (options: EnvironmentOptions) => {
      if (!(await doctor(options))) process.exitCode = 1;
    },
  );
}
