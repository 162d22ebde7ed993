import { randomUUID } from 'node:crypto';
import * as path from 'node:path';
import { writeFileAtomically } from '../../../lib/system/files';
import { NO_PULL_REQUEST, standard, standardUrl, type Host } from './host';
import { Api } from './http';

// The oldest version that every supported Azure DevOps Server has.
const VERSION = 'api-version=6.0';

interface Connection {
  readonly authenticatedUser?: { readonly id: string };
}

interface Thread {
  readonly id: number;
  readonly isDeleted?: boolean;
  readonly comments?: readonly {
    readonly id: number;
    readonly content?: string;
    readonly isDeleted?: boolean;
    readonly author?: { readonly id: string };
  }[];
}

export const azureDevOps: Host = {
  name: 'Azure DevOps',
  limit: 150_000,
  advice:
    'Map $(System.AccessToken) to SYSTEM_ACCESSTOKEN, and allow the build service to "Contribute to pull requests".',
  isRunning: (variables) => variables.TF_BUILD?.toLowerCase() === 'true',
  commit: (variables) =>
    variables.SYSTEM_PULLREQUEST_SOURCECOMMITID || variables.BUILD_SOURCEVERSION,

  pullRequest(variables, clock) {
    const number = variables.SYSTEM_PULLREQUEST_PULLREQUESTID;
    if (!number) return NO_PULL_REQUEST;
    if ((variables.BUILD_REPOSITORY_PROVIDER ?? 'TfsGit') !== 'TfsGit') {
      return 'the repository is not in Azure Repos';
    }
    const token = variables.SYSTEM_ACCESSTOKEN?.trim();
    // A macro for a secret that the run may not have stays as it was written.
    if (!token || token.startsWith('$(')) return 'there is no token';
    const base = standardUrl(
      variables,
      variables.SYSTEM_TEAMFOUNDATIONCOLLECTIONURI && !variables.SYSTEM_COLLECTIONURI
        ? 'SYSTEM_TEAMFOUNDATIONCOLLECTIONURI'
        : 'SYSTEM_COLLECTIONURI',
    );
    const project = variables.SYSTEM_TEAMPROJECTID || standard(variables, 'SYSTEM_TEAMPROJECT');
    const repository = standard(variables, 'BUILD_REPOSITORY_ID');
    const threads = `${base}/${encodeURIComponent(project)}/_apis/git/repositories/${repository}/pullRequests/${number}/threads`;
    const headers = { authorization: `Bearer ${token}`, 'x-tfs-fedauthredirect': 'Suppress' };
    const api = new Api(base, headers, clock);
    return {
      async ownComments() {
        const connection = await api.get<Connection>(`${base}/_apis/connectionData`);
        const self = connection.authenticatedUser;
        // This list is not paged.
        const { value = [] } = await api.get<{ value?: Thread[] }>(`${threads}?${VERSION}`);
        return value.flatMap(({ id, isDeleted, comments: [first] = [] }) => {
          if (isDeleted || !first?.author || first.isDeleted) return [];
          if (first.author.id.toLowerCase() !== self?.id.toLowerCase()) return [];
          const url = `${threads}/${id}/comments/${first.id}?${VERSION}`;
          return [{ body: first.content ?? '', url }];
        });
      },
      update: (url, content) => api.request('PATCH', url, { content }),
      add: (content) =>
        api.request('POST', `${threads}?${VERSION}`, {
          comments: [{ parentCommentId: 0, content, commentType: 'text' }],
          // An active thread would block the merge where comments must be resolved.
          status: 'closed',
        }),
    };
  },

  writeSummary({ AGENT_TEMPDIRECTORY: folder }, report, log) {
    if (!folder) return false;
    const file = path.join(folder, randomUUID(), 'lakehouse-preview.md');
    writeFileAtomically(file, report);
    log(`##vso[task.uploadsummary]${file}`);
    return true;
  },
};
