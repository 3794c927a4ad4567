import { useContext, useState } from 'preact/hooks';
import { type Schemas, type Setting, type Status, storedToken } from '../link/api';
import { MayControl } from '../parts/access';
import { localTime } from '../parts/format';
import { Card, Choice, Facts, Notice } from '../parts/layout';
import { TokenForm } from '../shell/TokenForm';
import { Backup } from './Backup';
import { differsFromDefault, groupOf } from './names';
import { type Editing, SettingsForm } from './SettingsForm';

export type { Drafts } from './SettingsForm';

const levels = {
  usual: (setting: Setting) => !setting.expert,
  expert: () => true,
  changed: differsFromDefault,
};

export function Settings({ about, reconnect, ...editing }: Editing & { about?: Schemas['AboutReport']; reconnect: () => void }) {
  const [level, setLevel] = useState<keyof typeof levels>('usual');
  const [search, setSearch] = useState('');
  const mayControl = useContext(MayControl);
  const wanted = search.trim().toLowerCase();
  const fits = (setting: Setting) =>
    [setting.label, groupOf(setting), setting.key, setting.help].join(' ').toLowerCase().includes(wanted);
  return (
    <>
      <div class="wide toolbar">
        <Choice
          label="Settings shown"
          options={[
            ['usual', 'Usual'],
            ['expert', 'Expert'],
            ['changed', 'Not the default'],
          ]}
          value={level}
          choose={setLevel}
        />
        <input
          type="search"
          aria-label="Find a setting"
          placeholder="Find a setting"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </div>
      <Notice tone="warning">
        {level === 'expert' && 'Expert settings change how the batteries are protected and charged.'}
      </Notice>
      <SettingsForm {...editing} shows={wanted === '' ? levels[level] : fits} showsKeys={level !== 'usual' || wanted !== ''} />
      <Backup />
      {storedToken() && (
        <TokenForm title={mayControl ? 'Your token controls the bank' : 'Your token only views'} done={reconnect} />
      )}
      {about && <Installation about={about} status={editing.status} />}
    </>
  );
}

function Installation({ about, status }: { about: Schemas['AboutReport']; status: Status }) {
  return (
    <Card title="Installation">
      <details>
        <summary>What the configuration file sets</summary>
        <p>These change only with a restart.</p>
        <Facts
          facts={[
            ['Version', about.version],
            ['Its clock, when this page connected', localTime(about.time)],
            ...status.buses.map((bus): [string, string] => [
              `The ${bus.port} bus`,
              `${bus.state}, ${bus.errors} errors, ${bus.dropped} frames dropped`,
            ]),
            ...Object.entries(about.installation),
          ]}
        />
      </details>
    </Card>
  );
}
