import { useContext, useEffect, useRef } from 'preact/hooks';
import { change, get, offEvent, pause, type Schemas } from '../link/api';
import { Controls, MayControl } from '../parts/access';
import { type Action, ConfirmedButton, useAction } from '../parts/actions';
import { show, words } from '../parts/format';
import { Card, Table } from '../parts/layout';

type Report = Schemas['StringsReport'];

const detail = 'The contactors will close onto the local bus. Make sure that nobody is working on it.';

function request(node: number, command: 'connect' | 'disconnect' | 'reset'): Promise<unknown> {
  return change('POST', `strings/${node}`, { command });
}

/** The lowest voltage first, and one at a time. The controller ends every request by itself. */
async function connectAll({ strings }: Report, stop: AbortSignal): Promise<void> {
  for (const { node } of strings.toSorted((a, b) => (a.voltage_v ?? Number.MAX_VALUE) - (b.voltage_v ?? Number.MAX_VALUE))) {
    const look = async () => (await get<Report>('strings')).strings.find((each) => each.node === node);
    const before = await look();
    stop.throwIfAborted();
    if (before?.state === 'disconnected' && before.refusal === null) {
      await request(node, 'connect');
      while ((await look())?.state === 'pending') {
        await pause(200);
      }
    }
  }
}

export function Strings({ report }: { report: Report }) {
  const action = useAction();
  const mayControl = useContext(MayControl);
  const connecting = useRef(new AbortController());
  useEffect(() => {
    const stop = () => connecting.current.abort(new Error('No more substrings were connected, since OFF was given.'));
    addEventListener(offEvent, stop);
    return () => {
      removeEventListener(offEvent, stop);
      stop();
    };
  }, []);
  return (
    <Card
      wide
      title="Substrings"
      tools={
        <Controls>
          <ConfirmedButton
            primary
            disabled={action.isBusy}
            question="Connect every substring that may?"
            detail={detail}
            yes="Connect"
            act={() => action.run(() => connectAll(report, (connecting.current = new AbortController()).signal))}
          >
            Connect all
          </ConfirmedButton>
        </Controls>
      }
    >
      <p>
        {report.strings.filter((each) => each.state === 'connected').length} of {report.strings.length} are connected, and the
        minimum is {report.minimum}. Redundancy: {report.redundancy}.
      </p>
      {action.outcome}
      <Table
        headings={['Substring', 'State', 'Voltage', 'Current', 'SoC', 'May connect', ...(mayControl ? ['Command'] : [])]}
        rows={report.strings.map((each) => [
          each.node,
          each.node,
          each.may_be_closed ? 'Possibly connected' : words(each.state),
          show(each.voltage_v, 2, 'V'),
          show(each.current_a, 1, 'A'),
          show(each.soc_percent, 0, '%'),
          each.state === 'connected' ? '' : each.refusal === null ? '✔ Yes' : `✖ ${words(each.refusal)}. ${each.message ?? ''}`,
          ...(mayControl ? [<StringCommand string={each} action={action} />] : []),
        ])}
      />
    </Card>
  );
}

function StringCommand({ string: { node, state, refusal }, action }: { string: Report['strings'][number]; action: Action }) {
  const give = (command: Parameters<typeof request>[1]) => () => action.run(() => request(node, command));
  if (state !== 'disconnected') {
    return (
      <ConfirmedButton
        question={`Disconnect substring ${node}?`}
        detail="The other substrings take over its load. With too few of them, the bank opens."
        yes="Disconnect it"
        act={give('disconnect')}
      >
        Disconnect
      </ConfirmedButton>
    );
  }

  if (refusal !== null && refusal !== 'voltage_difference') {
    return (
      <ConfirmedButton
        question={`Reset substring ${node}?`}
        detail="If it is silent or welded, make sure first that it is isolated. It then counts as open."
        yes="Give Reset"
        act={give('reset')}
      >
        Reset
      </ConfirmedButton>
    );
  }

  return (
    <ConfirmedButton
      disabled={refusal !== null}
      question={`Connect substring ${node}?`}
      detail={detail}
      yes="Connect"
      act={give('connect')}
    >
      Connect
    </ConfirmedButton>
  );
}
