import { useState } from 'preact/hooks';
import { forgetToken, get, setToken, storedToken } from '../link/api';
import { useAction } from '../parts/actions';
import { Card, Toggle } from '../parts/layout';

export function TokenForm({ title, done }: { title: string; done: () => void }) {
  const [token, setTyped] = useState('');
  const [isRemembered, setRemembered] = useState(false);
  const action = useAction();
  const use = async () => {
    setToken(token, isRemembered);
    done();
    await get('about').catch(() => {
      forgetToken();
      throw new Error('That token has not been accepted.');
    });
    setTyped('');
  };
  const forget = () => {
    forgetToken();
    done();
  };
  return (
    <Card title={title}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          action.run(use);
        }}
      >
        <label class="field">
          Token
          <input
            type="password"
            required
            pattern="\s*[!-~]+\s*"
            autocomplete="off"
            value={token}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </label>
        <Toggle isOn={isRemembered} set={setRemembered}>
          Remember it on this device
        </Toggle>
        <div class="row">
          <button class="primary">Use it</button>
          {storedToken() && (
            <button type="button" onClick={forget}>
              Forget my token
            </button>
          )}
        </div>
      </form>
      {action.outcome}
      <p class="hint">
        The view token shows the bank, and the control token also operates it. Both are under [http] in the controller’s
        configuration file.
      </p>
    </Card>
  );
}
