# Synthetic environments that set every key of lakehouse.yml, for every-key.slow.test.ts.
# The test takes a key away. Where that is refused, it turns the last 1 of its value into a 2.

withoutEffect:
  bootstrap: Only the command of that name reads it, which its own tests cover.
  azure.metastore.create: It only confirms, and a sample fails without it.
  kedro.cache: It changes how fast the same stacks are made.
  kedro.project: The samples have one project, and fail without it.
  kedro.providedCredentials: It only lifts a refusal, and a sample fails without it.
  kedro.python: The samples have one interpreter.

files:
  one1.py: "# Databricks notebook source\n"
  one2.py: "# Databricks notebook source\nprint(2)\n"

  books1/a.py: "# Databricks notebook source\n"
  books1/b.py: "# Databricks notebook source\n"
  tools1/a.py: 'print(1)'
  tools2/a.py: 'print(2)'
  src/meters/pipeline_registry.py: |
    from kedro.pipeline import Pipeline, node
    from .nodes import step

    def register_pipelines():
        parse = node(step, "raw", "clean", name="parse", tags="tag1")
        audit = node(step, "clean", None, name="audit", tags="tag2")
        fit = Pipeline([node(step, "clean", "fitted", name="fit")], namespace="model", inputs="clean")
        return {"__default__": Pipeline([parse, audit]) + fit, "short": Pipeline([parse])}
  one-1-py3-none-any.whl: synthetic
  lock.txt: "kedro==1.9.0\nnumpy==2.0.0\n"
  conf/other/parameters.yml: 'model: {rate: 2.0}'
  conf/stores/catalog.yml: |
    raw: {type: json.JSONDataset, filepath: data/raw.json, versioned: true}
    clean: {type: json.JSONDataset, filepath: 's3://bucket/clean.json', credentials: store}

parts:
  - &account 11111111-2222-3333-4444-555555555551
  - &id 99999999-9999-4999-8999-999999999991
  - &on-aws { host: 'https://dbc-1231.cloud.databricks.com', accountId: *account }
  - &on-azure { host: 'https://adb-1231.5.azuredatabricks.net', accountId: *account }
  - &azure { location: westeurope, subscriptionId: *account }
  - &aws { region: eu-west-1, accountId: '123456789011' }
  - &role arn:aws:iam::123456789011:role/one1
  - &profile arn:aws:iam::123456789011:instance-profile/one1
  - &kms arn:aws:kms:eu-west-1:123456789011:key/11111111-2222-3333-4444-555555555551
  - &storage /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.Storage/storageAccounts/store1
  - &connector /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.Databricks/accessConnectors/one1
  - &vnet /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.Network/virtualNetworks/one1
  - &subnet /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.Network/virtualNetworks/one/subnets/one1
  - &ann ann1@example.com
  - &read { *ann : read }
  - &owned { name: given1, comment: Text, owner: *ann, removalPolicy: destroy, grants: *read }
  - &task { tasks: { t: { notebook: /a } } }
  - &told {
      onStart: [*ann],
      onSuccess: [*ann],
      onFailure: [*ann],
      onSlowRun: { after: 1m, notify: [*ann] },
    }
  - &retried { retries: 2, retryInterval: 1m, timeout: 1h }
  - &machines
    runtime: '16.4'
    nodeType: m5d.2xlarge
    driverNodeType: m5d.4xlarge
    workers: { min: 1, max: 4 }
    spot: true
    photon: true
    sparkConf: { a: { secret: key1 } }
    environmentVariables: { A: b }
    initScripts: [/Volumes/a/b/c/init.sh]
    tags: { a: b }
    policy: limits
    instanceProfile: *profile
    sparkCache: true
    libraries:
      - { pypi: one1, index: 'https://index.example.com/simple' }
      - { wheel: /Volumes/a/b/c/one1-1-py3-none-any.whl }
      - { requirements: /Volumes/a/b/c/one1.txt }
      - { jar: /Volumes/a/b/c/one1.jar }
      - { maven: 'a:b:1', repository: 'https://maven.example.com', exclusions: ['c:d'] }

samples:
  a deployment:
    name: other
    mode: development
    namePrefix: mine
    providers: { databricks: 1.110.0 }
    state: { local: { directory: states } }
    workspace:
      {
        <<: *on-aws,
        deployers: [*ann],
        owner: *ann,
        authType: pat,
        profile: one,
        rootFolder: /Team,
      }
    jobs: { a: { <<: *task, description: change-me } }
    experiments: { a: {} }
    acknowledge: [placeholder]
    imports: { jobs.a: '123' }
    forget: [databricks_volume.Old]
    checks:
      waivers:
        cluster-auto-termination: &waiver [{ reason: Reason 1, only: [Jobs/a] }]
        runtime-unsupported: *waiver
        runtime-support-ending: *waiver
        job-run-as: *waiver
        job-failure-notification: *waiver
        job-timeout: *waiver
        job-all-purpose-cluster: *waiver
        grant-all-privileges: *waiver
        grant-all-users: *waiver
        spark-conf-secret: *waiver
        public-storage: *waiver
        force-destroy: *waiver
        module-not-read: *waiver
  a personal copy:
    personal: true
    workspace: { host: 'https://databricks.example.com', cloud: azure }
    jobs: { a: *task }
  state in a workspace:
    workspace: *on-aws
    state: { workspace: { keyPrefix: one, readers: [*ann] } }
  state in a workspace's folder:
    workspace: *on-aws
    state: { workspace: { folder: /States } }
  state on Azure:
    workspace:
      <<: *on-azure
      azureResourceId: /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.Databricks/workspaces/one
    state:
      azurerm:
        {
          storageAccountName: store1,
          containerName: states1,
          keyPrefix: one,
          resourceGroupName: g,
          subscriptionId: *id,
          tenantId: *id,
          useAzureadAuth: false,
          useOidc: true,
        }
  state on AWS:
    workspace: *on-aws
    state:
      s3:
        {
          bucket: states1,
          region: eu-west-1,
          keyPrefix: one,
          dynamodbTable: locks,
          kmsKeyId: *kms,
          profile: one,
          assumeRoleArn: *role,
        }

  a new workspace on Azure:
    providers: { time: 0.13.1, azurerm: 4.81.0, azuread: 3.7.0 }
    azure:
      <<: *azure

      tenantId: *id
      deployerObjectIds: [*id]
      deployerGroupIds: [88888888-9999-4999-8999-999999999991]
      deployerGroupNames: [platform]
      previewerObjectIds: [77777777-9999-4999-8999-999999999991]
      otherSubscriptionIds: [*id]
      tags: { a: b }
      propagationDelay: 2m
      resourceGroup: { name: given }
      network:
        { name: given, cidr: 10.0.0.0/17, subnets: { host: 10.0.1.0/24, container: 10.0.11.0/24 } }
      workspace:
        {
          name: given,
          sku: trial,
          managedResourceGroupName: managed,
          startDelay: 2m,
          removalPolicy: destroy,
        }
      metastore: { create: true, name: given, owner: admins1, removalPolicy: destroy }
      auditLogs:
        logAnalyticsWorkspaceId: /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.OperationalInsights/workspaces/logs
        storageAccountId: *storage
      keyVault:
        name: given
        firewall: { allowedIps: [203.0.113.1], subnetIds: [*subnet] }
        removalPolicy: destroy
        accessModel: rbac
        databricksObjectId: 66666666-9999-4999-8999-999999999991
        readers: [55555555-9999-4999-8999-999999999991]
        writers: [44444444-9999-4999-8999-999999999991]
      privateKeyVault: { name: private }
      storage:
        name: given
        replication: ZRS
        firewall: { allowedIps: [203.0.113.1], subnetIds: [*subnet], serverless: true }
        assignRoles: false
        skipValidation: true
    workspace:
      { accountId: *account, deployers: [admins0, admins1], previewers: [*ann], isolated: true }
    secrets: { a: { writeOnlyVersion: 1 }, b: { readableByJobs: false } }
    lake: { layers: [raw], removalPolicy: destroy, grants: *read }
  defaults on Azure:
    azure:
      <<: *azure
      location: westus1
      network: { cidr: 10.1.0.0/16 }
      metastore: { create: true }
      keyVault: { accessModel: rbac }
      servicePrincipals: { a: { secret: { readableByJobs: true }, addToWorkspace: true } }
    workspace: { accountId: *account, deployers: [admins] }
  a private workspace in an Azure network:
    azure:
      <<: *azure
      resourceGroup: { existing: group1 }
      network:
        {
          existing: *vnet,
          hostSubnet: host1,
          containerSubnet: container1,
          endpointSubnet: endpoints1,
        }
      metastore: { existing: *id }
    workspace:
      accountId: *account
      privateLink:
        allowedIps: [203.0.113.1]
        serverless: false
        dnsResourceGroupId: /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/dns
  what exists on Azure:
    azure:
      <<: *azure
      keyVault:
        {
          existing: /subscriptions/11111111-2222-3333-4444-555555555551/resourceGroups/g/providers/Microsoft.KeyVault/vaults/one1,
        }
      storage: { existing: *storage, existingContainers: [bronze], accessConnector: *connector }
    workspace: *on-azure
    secretStore: true
    secrets: { a: {} }
    lake: true
  a credential that exists on Azure:
    azure: { <<: *azure, storage: { existing: *storage, credential: one1 } }
    workspace: *on-azure
    lake: true
  mounts on Azure:
    azure:
      <<: *azure
      storage: { unityCatalog: false }
      servicePrincipals:
        app1:
          {
            name: given,
            owners: [*id],
            secret: { rotation: 30 days, readableByJobs: true },
            addToWorkspace: true,
            entitlements: [sql],
          }
        app2:
          { existing: *id, objectId: 88888888-9999-4999-8999-999999999991, clientSecretName: key1 }
    workspace: *on-azure
    secretStore: true
    lake: { layers: [raw1, raw2] }
    mounts:
      a:
        {
          layer: raw1,
          principal: app1,
          mountPoint: /mnt/a,
          directory: inner,
          readOnly: false,
          assignRole: false,
        }
      b: { storageAccount: *storage, container: files1, principal: app2, secretVersion: one }
      c: { storageAccount: *storage, container: other, principal: app2 }
    mountCluster:
      {
        name: given,
        runtime: '16.4',
        nodeType: Standard_D8ds_v5,
        tags: { a: b },
        dedicatedTo: *ann,
        pinned: false,
      }
  the lake's mounts on Azure:
    azure:
      <<: *azure
      servicePrincipals:
        app1: { existing: *id, clientSecretName: key1 }
        app2: { existing: *account, clientSecretName: key2 }
    workspace: *on-azure
    lake: true
    lakeMounts:
      {
        layers: [bronze],
        mountPoint: /mnt/a,
        readOnly: false,
        principal: app1,
        secretVersion: one,
        assignRole: false,
      }
    mountCluster: { existing: 0101-010101-abcdefg1 }

  a new workspace on AWS:
    providers: { aws: 6.25.0 }
    aws:
      <<: *aws
      profile: one
      assumeRoleArn: *role
      permissionsBoundaryArn: arn:aws:iam::123456789011:policy/one
      tags: { a: b }
      propagationDelay: 2m
      network: { cidr: 10.0.0.0/17, zones: [a, c], natGateways: perZone, egressPorts: [5432] }
      workspace: { name: given, restrictRole: true, startDelay: 2m, removalPolicy: destroy }
      metastore: *id
      auditLogs: { bucket: logs, prefix: inner }
      secretsManager: { prefix: given, kmsKeyArn: *kms, readers: [*role], removalPolicy: destroy }
      privateSecretsManager: { prefix: private }
      storage:
        {
          name: given,
          keepVersions: 7 days,
          kmsKeyArn: *kms,
          roleName: given,
          skipValidation: true,
        }
    workspace: { accountId: *account }
    secrets: { a: {}, b: { readableByJobs: false } }
  a private workspace in an AWS network:
    aws:
      <<: *aws
      crossAccountRoleArn: *role
      workspace: { rootBucket: root1 }
      network:
        existing: vpc-0123456789abcdef1
        subnetIds: [subnet-0123456789abcdef1, subnet-0123456789abcdef3]
        securityGroupIds: [sg-0123456789abcdef1]
        endpointSubnetIds: [subnet-0123456789abcdee1]
      storage: { existing: lake1, roleArn: *role }
    workspace:
      accountId: *account
      privateLink:
        publicAccess: true
        clientCidrs: [10.1.0.0/16]
        services:
          workspace: com.amazonaws.vpce.eu-west-1.vpce-svc-0123456789abcdef1
          relay: com.amazonaws.vpce.eu-west-1.vpce-svc-0123456789abcdee1
  a credential that exists on AWS:
    aws: { <<: *aws, storage: { existing: lake1, credential: one1 } }
    workspace: *on-aws
    lake: true
  mounts on AWS:
    aws:
      <<: *aws
      crossAccountRoleArn: *role
      storage: { unityCatalog: false }
      buckets:
        files1: { name: given, removalPolicy: destroy, keys: read, rotation: 30 days }
        files2: { existing: theirs1 }
      instanceProfiles:
        nodes1:
          name: given
          buckets: { files2: read }
          allow:
            [{ actions: ['sqs:Send1'], resources: ['arn:aws:sqs:eu-west-1:123456789011:one1'] }]
          skipValidation: true
          users: [*ann]
        nodes2: { layers: { gold: write } }
        theirs: { existing: *profile, register: true }
    workspace: *on-aws
    lake: true
    mounts: { a: { bucket: files1, instanceProfile: nodes1, readOnly: false } }
    lakeMounts: { instanceProfile: nodes1, readOnly: [gold] }
  a mount by a profile that exists:
    aws: *aws
    workspace: *on-aws
    mounts: { a: { bucket: theirs, instanceProfile: *profile } }
  the lake's mounts by a profile that exists:
    aws: *aws
    workspace: *on-aws
    lake: true
    lakeMounts: { instanceProfile: *profile }
  Airflow:
    aws: *aws
    workspace: *on-aws
    servicePrincipals: { scheduler1: {}, scheduler2: {} }
    jobs:
      job1: { <<: *task, parameters: { day: a } }
      job2: { <<: *task, parameters: { day: a } }
      job3: *task
      job4: *task
    airflow:
      connectionId: given
      connectionsPrefix: inner
      principal: scheduler1
      jobs: [job4]
      dags:
        a:
          steps:
            - { job: job1, id: first, parameters: { day: { template: '{{ ds }} 1' } } }
            - { job: job3, after: [], operator: submitRun }
          dagId: given
          description: Text
          schedule: { at: '03:31', days: [monday], timezone: Europe/Zurich }
          catchUpFrom: '2026-01-11'
          paused: true
          pollInterval: 1m
          deferrable: true
          tags: [a]
        b: { steps: [job2], operator: submitRun }
  a principal of Airflow's own:
    aws: *aws
    workspace: *on-aws
    airflow: { rotation: 30 days }
  a connection that Airflow has:
    workspace: *on-aws
    jobs: { a: *task }
    airflow: { existing: theirs1, dags: { a: { steps: [a] } } }

  identities and secrets:
    workspace: *on-azure
    servicePrincipals:
      a: { name: given, entitlements: [sql], secret: true, removalPolicy: destroy }
      b: { applicationId: *account }
      c: { existing: *id }
    groups:
      team: { name: given, members: [c], admin: true, entitlements: [sql] }
      others: { existing: theirs1 }
    assignments: { *ann : { admin: true, entitlements: [sql] } }
    secretScope: { name: given, permissions: { others: read } }
    secrets: { a: { variable: given }, b: { existing: true } }
    secretScopes:
      a: { name: other, permissions: *read, secrets: { c: {} } }
      b: { existing: theirs1, permissions: *read }
  a scope that exists:
    workspace: *on-aws
    secretScope: { existing: theirs1 }
    secrets: { a: {} }
  Unity Catalog:
    workspace: *on-aws
    storageCredentials:
      key1: { <<: *owned, roleArn: *role, skipValidation: true }
      key2: { existing: theirs1, grants: *read }
    externalLocations:
      place1:
        { <<: *owned, url: 's3://files1/a', credential: key1, readOnly: true, skipValidation: true }
      place2: { existing: theirs1, url: 's3://theirs/a', grants: *read }
      place3: { url: 's3://files3/a', credential: key1 }
    catalog: { <<: *owned, storage: { location: place2, path: inner }, properties: { a: b } }
    catalogs: { b: { existing: theirs1, grants: *read } }
    schema:
      { <<: *owned, catalog: b, storage: { location: place3, path: schema }, properties: { a: b } }
    schemas: { b: { existing: main.theirs1, grants: *read } }
    volumes:
      a: { <<: *owned, schema: b, storage: { location: place3, path: volume } }
      b: { existing: main.raw.theirs1, grants: *read }
      c: { storage: { location: place1 } }
    tables: { main.raw.readings: { grants: *read } }
    models:
      a: { <<: *owned, schema: b }
      b: { existing: main.raw.model1, grants: *read }
    experiments:
      a: { name: given, artifactVolume: b, permissions: *read }
      b: { existing: '1231' }
    jobs: { a: { tasks: { t: { notebook: /a, parameters: { a: '${ref:experiments.b.id}' } } } } }
  a credential on Azure:
    workspace: *on-azure
    storageCredentials: { a: { accessConnectorId: *connector } }
  no Unity Catalog:
    workspace: { <<: *on-aws, unityCatalog: false }
    sparkCache: { folder: /dbfs/a/, warehouseFolder: /dbfs/b/ }
    jobs: { a: { <<: *task, sparkCache: true } }
  the Spark cache:
    workspace: *on-aws
    sparkCache:
      name: given
      catalog: other
      preferSparkCache: true
      libraryVersion: 0.5.0
      removalPolicy: retain
      writers: [*ann]
      cleanup:
        retention: 1 day
        dryRun: true
        schedule: { cron: '1 3 * * *' }
        paused: true
        runAs: *id
        compute: serverless
        timeout: 1h
        notifications: *told
        permissions: { *ann : view }
    jobs: { a: { <<: *task, sparkCache: true } }
  no Unity Catalog, and nothing that needs to know:
    workspace: { <<: *on-aws, unityCatalog: false }
    sparkCache: true

  a cache in Hive:
    workspace: *on-aws
    sparkCache: { hive: true }

  compute:
    aws: *aws
    workspace: *on-aws
    sparkCache: true
    secrets: { key1: {}, key2: {} }
    policies:
      limits:
        name: given
        description: Text
        maxClustersPerUser: 1
        permissions: { bob@example.com: use }
        rules:
          custom_tags.a1: { type: fixed, value: one1, hidden: true }
          custom_tags.b:
            { type: allowlist, values: [one1, one2], defaultValue: one2, isOptional: true }
          custom_tags.c: { type: regex, pattern: one1, isOptional: true }
          custom_tags.d: { type: forbidden }
          dbus_per_hour: { type: range, minValue: 1, maxValue: 90 }
      theirs: { existing: ABCDEF0123456781 }
    clusters:
      shared-a:
        {
          <<: *machines,
          name: given,
          dedicatedTo: *ann,
          autoTermination: 1h,
          pinned: true,
          permissions: { bob@example.com: restart },
        }
      shared-b: { dedicatedTo: *ann, ml: true, instancePoolId: pool1, policy: theirs }
      shared-c: { dedicatedTo: *ann, gpu: true }
      shared-d: { existing: 0101-010101-abcdefg1 }
    compute:
      a: *machines
      b: { ml: true, instancePoolId: pool1 }
      c: { gpu: true }
      d: { accessMode: standard }
      e: { serverless: true, environmentVersion: '3', performanceOptimized: true }
      f: { serverless: true }
    jobs:
      a:
        {
          tasks:
            {
              a: { notebook: /a, compute: a },
              b: { notebook: /a, compute: b },
              c: { notebook: /a, compute: c },
              d: { notebook: /a, compute: d },
              e: { notebook: /a, compute: { serverless: true } },
            },
        }
      b: { <<: *task, compute: e }
      c: { tasks: { a: { notebook: /a, compute: f }, b: { notebook: /a, compute: d } } }
      d: { <<: *task, compute: d }
  Databricks Connect:
    workspace: *on-aws
    clusters: { ide: {} }
    experiments: { trial1: {}, trial2: {} }
    connect: { compute: ide, developers: [*ann], experiment: trial1, profile: given }
  files, warehouses and pipelines:
    workspace: *on-aws
    secrets: { a: {} }
    policies: { limits: { existing: ABCDEF0123456781 } }
    notebooks: { a: { source: books1, path: given, exclude: [b.py], permissions: *read } }
    folders: { a: { source: tools1 } }
    gitFolders:
      a:
        {
          url: 'https://git.example.com/one1.git',
          provider: gitLab,
          branch: main,
          path: repo,
          sparseCheckout: [a],
          permissions: *read,
        }
      b: { url: 'https://github.com/a/b.git', provider: gitHubEnterprise, tag: v1 }
    warehouses:
      a:
        {
          name: given,
          size: Small,
          serverless: false,
          clusters: 2,
          autoStop: 1h,
          tags: { a: b },
          permissions: { *ann : use },
        }
      b: { existing: 0123456789abcde1 }
    pipelines:
      a:
        name: given
        sources: [/Shared/one1]
        schema: main.other
        runAs: *id
        secrets: [a]
        cluster: { workers: 3, nodeType: m5d.2xlarge, photon: true, policy: limits }
        libraries: [one]
        configuration: { a: b }
        continuous: true
        channel: preview
        eventLog: events
        notifications: { onSuccess: [*ann], onFailure: [*ann] }
        tags: { a: b }
        removalPolicy: destroy
        permissions: { *ann : view }
      b: { sources: [books1/a.py], root: books1, budgetPolicyId: *id }
      c: { existing: *id }
    jobs: { a: { tasks: { a: { pipelineId: c }, b: { queryId: *id, warehouse: b } } } }
  jobs:
    workspace: *on-aws
    secrets: { a: {} }
    jobs:
      a:
        <<: [*task, *retried]
        name: given
        description: Text
        parameters: { a: b }
        runAs: *id
        secrets: [a]
        compute: serverless
        schedule: { quartz: '0 1 3 * * ?' }
        paused: true
        maxConcurrentRuns: 2
        queue: false
        notifications: *told
        budgetPolicyId: *id
        tags: { a: b }
        permissions: { *ann : view }
      b:
        {
          <<: *task,
          every: 1h,
          git: { url: 'https://git.example.com/one1.git', provider: gitLab, branch: one1 },
        }
      c:
        {
          <<: *task,
          continuous: true,
          git: { url: 'https://github.com/a/b.git', provider: gitHubEnterprise, tag: v1 },
        }
      d:
        {
          <<: *task,
          fileArrival: { location: main.raw.files1, path: inner, minInterval: 2m, quietPeriod: 2m },
        }
      e:
        <<: *task
        tableUpdate:
          { tables: [main.raw.one1, main.raw.other], when: all, minInterval: 2m, quietPeriod: 2m }
        git: { url: 'https://github.com/a/b.git', commit: abcdef1 }
  tasks:
    workspace: *on-aws
    jobs:
      a:
        tasks:
          notebook:
            &notebook {
              <<: *retried,
              notebook: one1.py,
              parameters: { a: b },
              description: Text,
              libraries: [one],
              compute: { workers: 2 },
              notifications: *told,
            }
          script: &script { pythonFile: /Shared/one1.py }
          wheel: &wheel { packageName: one1, entryPoint: main1, libraries: [one1] }
          jar: &jar { mainClass: Main1, libraries: [/Volumes/a/b/c/one.jar] }
          sql: &sql { sqlFile: /Shared/one1.sql, warehouse: 0123456789abcde1 }
          query: &query { queryId: *id, warehouse: 0123456789abcde1 }
          dbt:
            &dbt {
              dbt:
                { commands: [dbt build --select one1], project: /Shared/one1, schema: main.other },
              warehouse: 0123456789abcde1,
            }
          profiles: { dbt: { commands: [dbt build], project: /Shared/one1, profiles: inner1 } }
          dashboard:
            &dashboard {
              dashboardId: 0123456789abcdef0123456789abcde1,
              subscribers: [*ann],
              subject: Text,
            }
          pipeline: &pipeline { pipelineId: *id, fullRefresh: true }
          job: &job { runJob: '1231' }
          check1: { condition: { left: '1', op: '>', right: '11' } }
          check2:
            {
              condition: { left: a, op: '==', right: b },
              before: [{ task: script, outcome: true }],
            }
          late: { notebook: /a, dependsOn: [{ task: check1, outcome: true }], runIf: ALL_DONE }
          loop: { forEach: { inputs: [one1], concurrency: 2, task: { <<: *notebook, key: given } } }
          scripts: { forEach: { inputs: [a], task: *script } }
          wheels: { forEach: { inputs: [a], task: *wheel } }
          jars: { forEach: { inputs: [a], task: *jar } }
          sqls: { forEach: { inputs: [a], task: *sql } }
          queries: { forEach: { inputs: [a], task: *query } }
          dbts: { forEach: { inputs: [a], task: *dbt } }
          dashboards: { forEach: { inputs: [a], task: *dashboard } }
          pipelines: { forEach: { inputs: [a], task: *pipeline } }
          jobs: { forEach: { inputs: [a], task: *job } }

  Kedro:
    workspace: *on-aws
    experiments: { a: {} }
    kedro:
      project: .
      env: other
      codeStore: main.raw.code
      dataRoot: main.raw.data
      uploadInputs: true
      dependencies:
        {
          index: 'https://index.example.com/simple',
          wheels: [one-1-py3-none-any.whl],
          exclude: [numpy],
          keep: [jupyterlab],
        }
    clusters: { a: { projectDependencies: true } }
    jobs:
      a:
        groupBy: namespace
        runner: ThreadRunner
        experiment: a
        registeredModels: [main.raw.model]
        environmentVariables: { A: b }
        libraries: [one]
        runAs: *id
        grantsFromCatalog: false
        routes:
          - {
              <<: *retried,
              namespaces: [model],
              nodes: [model.fit, audit],
              compute: { workers: 2 },
            }
          - { nodes: [parse], tags: [tag1, tag2], timeout: 2h }
          - { nodes: [parse, audit], tags: [tag1], retries: 1 }
      b: { select: { namespaces: [model] } }
      d: { select: { nodes: [parse] } }
      e: { select: { tags: [tag1] } }
      f: { pipeline: short }
      c: { <<: *task, compute: { projectDependencies: true } }
  Kedro's credentials:
    workspace: *on-aws
    secrets: { key1: {}, key2: {} }
    kedroProjects:
      one1: { project: ., env: stores, credentials: { store: { key: key1 } } }
      one2:
        {
          project: .,
          env: stores,
          providedCredentials: [store],
          dependencies: { lockFile: lock.txt },
        }
    jobs:
      a: { project: one1, loadVersions: { raw: '2026-01-01T00.00.00.000Z' } }
      b: { project: one1, credentials: { store: { key: key2 } } }
      c: { project: one2 }
