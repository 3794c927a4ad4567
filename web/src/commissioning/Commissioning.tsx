import type { ComponentType } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Schemas } from '../link/api';
import { hasAlarm } from '../link/state';
import type { Live } from '../link/useLive';
import { useLoaded } from '../link/useLoaded';
import { MayControl } from '../parts/access';
import { Icon } from '../parts/Icon';
import { Card } from '../parts/layout';
import { useStored } from '../parts/useStored';
import { FirstOn } from './FirstOn';
import { Layout } from './Layout';
import { Lines } from './Lines';
import { Make } from './Make';
import { nodesOf, plannedIds } from './nodes';
import { Numbering, Renumbering } from './Numbering';
import { Precharge, PrechargeCalculator } from './PrechargeCalculator';
import { noProgress, type StepProps } from './progress';
import { Replacement } from './Replacement';
import { Report } from './Report';
import { Scan, ScanButton } from './Scan';

interface Step {
  name: string;
  title: string;
  view: ComponentType<StepProps>;
  /** Without it, the step is done when a person has gone on from it. */
  isDone?: (props: StepProps) => boolean;
}

const steps: [Step, ...Step[]] = [
  { name: 'Make', title: 'Which batteries are they?', view: Make },
  { name: 'Layout', title: 'How are they wired?', view: Layout },
  { name: 'Numbering', title: 'Give each battery its own id', view: Numbering, isDone: areAllNumbered },
  { name: 'Scan', title: 'Make them the bank', view: Scan, isDone: isScanned },
  { name: 'Pre-charge', title: 'Size the pre-charge', view: Precharge, isDone: isSized },
  { name: 'Lines', title: 'Check each line', view: Lines, isDone: areAllChecked },
  { name: 'First ON', title: 'Switch the bank on', view: FirstOn, isDone: ({ progress }) => progress.firstOn !== undefined },
  { name: 'Report', title: 'Commissioning report', view: Report, isDone: () => false },
];

export function Commissioning({ live, about }: { live: Live; about?: Schemas['AboutReport'] }) {
  const { status } = live;
  const mayControl = useContext(MayControl);
  const [progress, note] = useStored('bci.commissioning', noProgress);
  const makes = useLoaded<Schemas['MakeReport'][]>(status ? 'makes' : null, live.isFresh).value ?? [];
  if (!status || live.lone) {
    return (
      <>
        <Card wide title="Batteries on this bus">
          <ScanButton live={live} />
          <Renumbering live={live} />
        </Card>
        <Card wide title="Pre-charge calculator">
          <PrechargeCalculator progress={progress} note={note} />
        </Card>
      </>
    );
  }

  const props = { live, status, about, makes, progress, note };
  if (!mayControl) {
    return (
      <Card wide title="Commissioning report">
        <Report {...props} />
      </Card>
    );
  }

  const isUnderWay = progress.confirmed.length > 0 && progress.firstOn === undefined;
  const mayReplace = makes[0]?.renumbers && !status.substrings && status.batteries.length > 0 && !isUnderWay;
  return (
    <>
      <Guide {...props} />
      {mayReplace && <Replacement nodes={nodesOf(live)} />}
    </>
  );
}

function Guide(props: StepProps) {
  const { progress, note } = props;
  const [isUnstored, setUnstored] = useState(false);
  const step = steps[progress.step] ?? steps[0];
  const position = steps.indexOf(step);
  const next = steps[position + 1];
  const isDone = (each: Step) => each.isDone?.(props) ?? progress.confirmed.includes(each.name);
  useEffect(() => scrollTo(0, 0), [position]);
  return (
    <div class="wide guide">
      <ol class="steps" aria-label="Steps">
        {steps.map((each, i) => (
          <li key={each.name}>
            <button type="button" aria-current={each === step ? 'step' : undefined} onClick={() => note({ step: i })}>
              {isDone(each) ? (
                <span class="number done" role="img" aria-label="Done:">
                  <Icon name="tick" />
                </span>
              ) : (
                <span class="number" aria-hidden="true">
                  {i + 1}
                </span>
              )}
              {each.name}
            </button>
          </li>
        ))}
      </ol>
      <Card title={step.title}>
        <step.view {...props} setUnstored={setUnstored} />
        <div class="row end onward">
          {position > 0 && (
            <button type="button" onClick={() => note({ step: position - 1 })}>
              Back
            </button>
          )}
          {next && (
            <button
              type="button"
              disabled={isUnstored}
              class={step.isDone?.(props) === false ? undefined : 'primary'}
              onClick={() => note({ step: position + 1, confirmed: [...new Set([...progress.confirmed, step.name])] })}
            >
              Next: {next.name}
            </button>
          )}
        </div>
      </Card>
    </div>
  );
}

function isScanned({ status }: StepProps): boolean {
  return status.batteries.length > 0 && !hasAlarm(status, 'layout_mismatch');
}

function isSized({ status, progress }: StepProps): boolean {
  return progress.precharge !== undefined || status.bus_stays_live;
}

function areAllNumbered(props: StepProps): boolean {
  const present = nodesOf(props.live).flatMap(({ node, isPresent }) => (isPresent ? [node] : []));
  const planned = plannedIds(props.status).flat();
  return isScanned(props) || (planned.length > 0 && planned.every((id) => present.includes(id)));
}

function areAllChecked({ about, progress }: StepProps): boolean {
  const lines = Object.keys(about?.installation ?? {}).flatMap((key) => /^io\.(\w+)$/.exec(key)?.[1] ?? []);
  return about !== undefined && lines.every((line) => progress.checkedLines.includes(line));
}
