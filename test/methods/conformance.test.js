import { methods } from '../../src/methods/registry.js';
import { describeConformance } from '../support/conformance.js';

methods.forEach(describeConformance);
