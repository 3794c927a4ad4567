import { useEffect } from 'preact/hooks';
import { command } from '../link/api';
import { isClosed } from '../link/state';
import { Diagram } from '../overview/Diagram';
import { ConfirmedButton, useAction } from '../parts/actions';
import { show } from '../parts/format';
import { Notice } from '../parts/layout';
import { closingWarning } from '../shell/Commands';
import type { StepProps } from './progress';

export function FirstOn({ live, status, progress, note }: StepProps) {
  const action = useAction();
  const { bank } = status;
  const isOn = live.isFresh === true && status.state === 'on';
  useEffect(() => {
    if (isOn && !progress.firstOn) {
      note({ firstOn: { time: Date.now(), volts: bank.voltage_v, busVolts: bank.bus_voltage_v } });
    }
  }, [isOn]);
  return (
    <>
      <ul>
        <li>
          Measure the bank at its terminals. The meter must show <strong>{show(bank.voltage_v, 1, 'V')}</strong>, or the layout is
          wrong.
        </li>
        <li>Check the polarity, the fuses and the terminals.</li>
        <li>Turn the loads and the chargers off.</li>
      </ul>
      <Notice tone={isOn ? 'good' : 'neutral'}>{isClosed(status) && (isOn ? 'The bank is on.' : status.summary.text)}</Notice>
      <Notice tone="warning">{!isClosed(status) && status.not_ready?.message}</Notice>
      {!isClosed(status) && (
        <ConfirmedButton
          primary
          disabled={!status.ready}
          question="Switch the bank on?"
          detail={`The contactors will close, through pre-charge. ${closingWarning}`}
          yes="Switch on"
          act={() => action.run(() => command('on'))}
        >
          Switch on…
        </ConfirmedButton>
      )}
      {action.outcome}
      {!status.bus_stays_live && <Diagram status={status} />}
    </>
  );
}
