import { Construct } from 'constructs';
import { knownLocations } from '../../catalog/external-location';
import { GrantLedger } from '../../catalog/grant-ledger';
import { grantStatement } from '../../catalog/privileges';
import { Schema, Volume } from '../../catalog/namespace';
import type { ISecurable } from '../../catalog/securable';
import { Table } from '../../catalog/table';
import { inform, warn } from '../../core/annotations';
import { getOrCreate, sortedUnique } from '../../core/collections';
import { listed } from '../../core/listed';
import type { Job } from '../../jobs/job';
import { RegisteredModel, type IRegisteredModel } from '../../mlflow/registered-model';
import type { JobData } from './job-data';
import { accessesOf, fullNameOf, needsOf, schemaOf, type Need, type NeedsContext } from './needs';
import { placeOfPath, writtenDatasets } from './places';

const REFERENCES = { volume: Volume, schema: Schema, table: Table, model: RegisteredModel };

function contextOf(job: Job, data: JobData, models: readonly IRegisteredModel[]): NeedsContext {
  const { dataRoot } = data.project;
  const ledger = GrantLedger.of(job.workspace);
  const namesOf = (all: readonly ISecurable[]): Set<string> =>
    new Set(all.map(({ fullName }) => fullName));
  return {
    dataRoot: dataRoot === undefined ? undefined : placeOfPath(dataRoot),
    locationUrls: knownLocations(job.workspace).map(({ url }) => url),
    createdSchemas: namesOf(ledger.createdOf('schema')),
    produced: new Set(
      writtenDatasets(data.inspection).flatMap(
        ({ table, model }) => fullNameOf(table ?? model) ?? [],
      ),
    ),
    registeredModels: namesOf([...models, ...ledger.createdOf('model')]),
  };
}

/** Grants a job's identity what its datasets need, and says where that could not be done. */
export function grantFromCatalog(
  job: Job,
  data: JobData,
  models: readonly IRegisteredModel[],
): void {
  const { runAs, workspace } = job;
  if (!runAs || !workspace.unityCatalog) return;
  const context = contextOf(job, data, models);
  const needs = new Map<string, Need>();
  const underivable: string[] = [];
  for (const use of data.uses.flatMap((it) => accessesOf(it, data.inspection))) {
    const found = needsOf(use, context);
    if (!found) underivable.push(use.name);
    else for (const need of found) needs.set(JSON.stringify(need), need);
  }

  const holder = new Construct(job, 'Catalog');
  const securables = new Map<string, ISecurable | undefined>();
  for (const { type, name, privileges } of needs.values()) {
    const id = `${type}-${name}`;
    const securable = getOrCreate(securables, id, () =>
      type === 'externalLocation'
        ? knownLocations(workspace).find(({ url }) => url === name)
        : REFERENCES[type].fromName(holder, id, name, { workspace }),
    );
    if (securable) job.waitFor(securable.grant(runAs, privileges, { scope: job, implied: true }));
  }

  if (underivable.length > 0) {
    warn(
      job,
      `No grant could be derived for ${sortedUnique(underivable).join(', ')}. Give ${runAs.displayName} access to that data yourself, if it needs any.`,
    );
  }
  const foreign = sortedUnique(
    data.uses.flatMap(({ dataset, written }) => (written && fullNameOf(dataset.table)) || []),
  ).filter((table) => !context.createdSchemas.has(schemaOf(table)));
  if (foreign[0]) {
    const statement = grantStatement('table', foreign[0], ['SELECT', 'MODIFY'], runAs.displayName);
    inform(
      job,
      `${runAs.displayName} may create ${listed(foreign)}, and owns what it creates. For a table that someone else has created already, run the like of: ${statement}`,
    );
  }
}
