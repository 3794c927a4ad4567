import { useState } from 'preact/hooks';
import { change, type Setting, type Status } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { Notice } from '../parts/layout';
import { Field, isWrong, valueOf } from './Field';
import { groupOf } from './names';

/** By key. */
export type Drafts = Record<string, string | null>;

export interface Editing {
  status: Status;
  drafts: Drafts;
  setDrafts: (drafts: Drafts | ((latest: Drafts) => Drafts)) => void;
}

/**
 * Made from the controller's own table of settings.
 * A setting with a draft is always shown, so that Apply changes nothing unseen.
 */
export function SettingsForm({
  status,
  drafts,
  setDrafts,
  shows,
  showsKeys,
}: Editing & { shows: (setting: Setting) => boolean; showsKeys: boolean }) {
  const [applied, setApplied] = useState(0);
  const { value: settings, problem } = useLoaded<Setting[]>('settings', `${status.newest_event} ${applied}`);
  const action = useAction();

  // The name comes first. Labels are set on each battery's own panel.
  const all = settings?.filter(({ key }) => !key.startsWith('bank.labels.')).sort(byNameFirst) ?? [];
  const shown = all.filter((setting) => setting.key in drafts || (hasEffect(setting, all, drafts) && shows(setting)));
  const changed = shown.filter((setting) => setting.key in drafts);
  const apply = async () => {
    await change('PATCH', 'settings', Object.fromEntries(changed.map((each) => [each.key, valueOf(each, drafts[each.key])])));
    setApplied(applied + 1);
    // What has been typed meanwhile stays.
    setDrafts((latest) => Object.fromEntries(Object.entries(latest).filter(([key, draft]) => draft !== drafts[key])));
    return 'Applied and stored.';
  };
  const edit = (setting: Setting, draft: string | null) => {
    const others = Object.fromEntries(Object.entries(drafts).filter(([key]) => key !== setting.key));
    setDrafts(draft === String(setting.value ?? '') ? others : { ...others, [setting.key]: draft });
  };
  return (
    <form
      class="wide settings"
      onSubmit={(event) => {
        event.preventDefault();
        action.run(apply);
      }}
    >
      <Notice tone="alarm">{problem}</Notice>
      {settings && shown.length === 0 && <p>No setting fits.</p>}
      <div class="groups">
        {[...new Set(shown.map(groupOf))].map((group) => (
          <section key={group} class="card" aria-label={group}>
            <h2>{group}</h2>
            {shown
              .filter((setting) => groupOf(setting) === group)
              .map((setting) => (
                <Field
                  key={setting.key}
                  setting={setting}
                  draft={drafts[setting.key]}
                  edit={(draft) => edit(setting, draft)}
                  showsKey={showsKeys}
                />
              ))}
          </section>
        ))}
      </div>
      <div class="apply" hidden={changed.length === 0 && !action.outcome}>
        {action.outcome}
        {changed.length > 0 && (
          <div class="row end">
            <span>{changed.length} changed</span>
            <button type="button" onClick={() => setDrafts({})}>
              Discard
            </button>
            <button class="primary" disabled={action.isBusy || changed.some((setting) => isWrong(setting, drafts[setting.key]))}>
              Apply
            </button>
          </div>
        )}
      </div>
    </form>
  );
}

function byNameFirst(one: Setting, other: Setting): number {
  return Number(other.kind === 'text') - Number(one.kind === 'text');
}

function hasEffect({ applies, only_while: condition }: Setting, all: Setting[], drafts: Drafts): boolean {
  if (!applies || !condition) {
    return applies;
  }

  const value = drafts[condition.key] ?? String(all.find(({ key }) => key === condition.key)?.value);
  return !condition.is_not.includes(value);
}
