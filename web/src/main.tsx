import 'uplot/dist/uPlot.min.css';
import './style/theme.css';
import './style/controls.css';
import './style/parts.css';
import './style/shell.css';
import './style/overview.css';
import './style/batteries.css';
import './style/forms.css';
import './style/print.css';
import { render } from 'preact';
import { App } from './App';

render(<App />, document.body);
