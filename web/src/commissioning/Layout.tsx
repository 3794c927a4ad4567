import { useEffect, useState } from 'preact/hooks';
import { change, type Setting } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { type Action, useAction } from '../parts/actions';
import { show } from '../parts/format';
import type { StepProps } from './progress';

export function storeLayout(action: Action, series: number, parallel: number): void {
  action.run(async () => {
    await change('PATCH', 'settings', { 'bank.series': series, 'bank.parallel': parallel });
    return 'The layout has been stored.';
  });
}

export function Layout({ status, setUnstored }: StepProps) {
  const [typed, setTyped] = useState<{ series?: string; parallel?: string }>({});
  const settings = useLoaded<Setting[]>('settings').value;
  const action = useAction();
  const series = Number(typed.series ?? status.bank.series);
  const parallel = Number(typed.parallel ?? status.bank.parallel);
  const nominalVolts = Number(settings?.find(({ key }) => key === 'battery.nominal_v')?.value);
  const count = series * parallel === 1 ? 'one battery' : `${series * parallel} batteries`;
  const isStored = series === status.bank.series && parallel === status.bank.parallel;
  useEffect(() => {
    setUnstored?.(!isStored);
    return () => setUnstored?.(false);
  }, [isStored, setUnstored]);
  const field = (part: 'series' | 'parallel', label: string) => (
    <label class="field">
      {label}
      <input
        type="number"
        required
        min={1}
        max={126}
        value={typed[part] ?? status.bank[part]}
        onInput={(event) => setTyped({ ...typed, [part]: event.currentTarget.value })}
      />
    </label>
  );
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        storeLayout(action, series, parallel);
      }}
    >
      <p>
        A string is a row of batteries in series, plus to minus. The strings are in parallel. Count them on the real bank, since
        the controller cannot see the cables.
      </p>
      <div class="row bottom">
        {field('series', 'Batteries in each string')}
        {field('parallel', 'Strings in parallel')}
        <button class="primary" disabled={isStored || action.isBusy}>
          Store the layout
        </button>
      </div>
      {series * parallel > 0 && nominalVolts > 0 && (
        <p>
          That is <strong>{count}</strong>, and a bank of <strong>{show(series * nominalVolts, 1, 'V')}</strong> nominal.
        </p>
      )}
      {!isStored && <p>Store the layout before you go on.</p>}
      {action.outcome}
    </form>
  );
}
