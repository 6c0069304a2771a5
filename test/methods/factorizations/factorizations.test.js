// One file, so that TensorFlow is loaded once for all of these methods.
import './ionmf.suite.js';
import './level-noise.suite.js';
import './onmf-pfm.suite.js';
import './onmf.suite.js';
import './plnmf.suite.js';
import './polynmf.suite.js';
import './snmf-bcs.suite.js';
import './tinmf.suite.js';
