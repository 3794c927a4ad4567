import { change, type Status } from '../link/api';
import { hasAlarm, isClosed } from '../link/state';
import { Controls } from '../parts/access';
import { useAction } from '../parts/actions';
import { runs } from '../parts/format';
import { Icon } from '../parts/Icon';
import type { Tone } from '../parts/layout';
import { offerCommands } from '../shell/Commands';

/** The controller's own sentence, and the button that its advice speaks of. */
export function Summary({ status }: { status: Status }) {
  const { text, advice } = status.summary;
  const tone = status.summary.tone as Tone;
  const nodes = status.notices.find((notice) => notice.in_summary)?.nodes ?? [];
  if (hasAlarm(status, 'not_configured')) {
    return (
      <div class="summary neutral">
        <Icon name="neutral" />
        <div>
          <h2>{text}</h2>
          <p>A guide takes you from new batteries to a connected bank, in eight steps.</p>
          <a class="button primary" href="#commissioning">
            Set up the bank
          </a>
        </div>
      </div>
    );
  }

  return (
    <div class={`summary ${tone}`}>
      <Icon name={tone} />
      <div>
        <h2>{text.replace(/(\d) (k?W)/g, '$1\u00a0$2')}</h2>
        {advice && <p>{advice}</p>}
        {nodes.length > 1 && <p class="hint">Node ids: {runs(nodes)}.</p>}
        <Remedies status={status} />
      </div>
    </div>
  );
}

function Remedies({ status }: { status: Status }) {
  const action = useAction();
  const { heater } = status;
  const isCold = status.warnings.some((warning) => warning.code === 'charge_undertemperature');
  const mayHeat = isCold && heater.available && !heater.on && heater.control === 'off' && isClosed(status);
  return (
    <>
      <div class="row">
        <Controls>
          {status.not_ready?.reason === 'no_string' && (
            <a class="button primary" href="#batteries">
              Connect substrings
            </a>
          )}
          {!isClosed(status) && status.not_ready?.reason !== 'no_string' && (
            <button type="button" class="primary" onClick={offerCommands}>
              {status.alarms.length > 0 ? 'Reset or switch on…' : 'Switch on…'}
            </button>
          )}
          {mayHeat && (
            <button type="button" class="primary" onClick={() => action.run(() => change('POST', 'heater', { control: 'on' }))}>
              Switch the heaters on
            </button>
          )}
        </Controls>
        {!isClosed(status) && status.summary.tone !== 'neutral' && (
          <a class="button" href="#log">
            See the log
          </a>
        )}
      </div>
      {action.outcome}
    </>
  );
}
