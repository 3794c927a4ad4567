import 'uplot/dist/uPlot.min.css';
import './style/base.css';
import './style/views.css';
import { render } from 'preact';
import { App } from './App';

render(<App />, document.body);
