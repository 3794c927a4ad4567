import type { Schemas } from '../link/api';
import { runs } from './format';
import { Notice } from './layout';

/** The controller has folded equal ones: a cut cable makes a hundred alarms of one kind. */
export function Notices({ notices }: { notices: Schemas['NoticeReport'][] }) {
  return (
    <>
      {notices.map(({ severity, code, nodes, message }) => (
        <Notice key={`${severity} ${code} ${nodes[0] ?? message}`} tone={severity === 'alarm' ? 'alarm' : 'warning'}>
          <strong>{severity === 'alarm' ? 'Alarm' : 'Warning'}:</strong> {message}
          {nodes.length > 1 && <small class="hint"> Node ids: {runs(nodes)}.</small>}
        </Notice>
      ))}
    </>
  );
}
