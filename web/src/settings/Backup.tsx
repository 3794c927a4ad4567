import { useState } from 'preact/hooks';
import { send } from '../link/api';
import { Controls } from '../parts/access';
import { Confirmation, useAction } from '../parts/actions';
import { save } from '../parts/download';
import { Card } from '../parts/layout';

const mostBackupKiB = 64;

export function Backup() {
  const action = useAction();
  const [file, setFile] = useState<File>();
  const restore = (chosen: File) =>
    action.run(async () => {
      if (chosen.size > mostBackupKiB * 1024) {
        throw new Error(`${chosen.name} is larger than ${mostBackupKiB} KiB, so it is not a back-up of settings.`);
      }

      await send('PUT', 'backup', chosen);
      return `The settings have been restored from ${chosen.name}.`;
    });
  return (
    <Card title="Back-up">
      <p>
        The file holds every setting, the labels and the scanned batteries. It does not hold the configuration file or the logs.
      </p>
      <div class="row">
        <button
          type="button"
          onClick={() => action.run(async () => save('bci-settings.toml', await (await send('GET', 'backup')).blob()))}
        >
          Save a back-up
        </button>
        <Controls>
          <label class="button">
            Restore a back-up
            <input
              type="file"
              onChange={(event) => {
                setFile(event.currentTarget.files?.[0]);
                event.currentTarget.value = '';
              }}
            />
          </label>
        </Controls>
      </div>
      {file && (
        <Confirmation
          question="Restore the settings?"
          detail={`Every setting, and the list of batteries, will be as in ${file.name}.`}
          yes="Restore"
          close={() => setFile(undefined)}
          act={() => restore(file)}
        />
      )}
      {action.outcome}
    </Card>
  );
}
