function opts = levelSetTestOptions(varargin)
%LEVELSETTESTOPTIONS  The options of levelSetTest.
%   opts = levelSetTestOptions()       the defaults
%   opts = levelSetTestOptions(opts)   validate, and fill in the defaults
%
%   pairs        'variable'  or 'fixed': the distance within a pair
%   orientation  []          'horizontal' (the default), 'vertical', or for
%                            fixed pairs an angle in [-pi/2, pi/2]; discrete
%                            time always uses radial pairs
%
%   discrete_time, eig_solver, E, weight, norm, max_order and max_dense_order
%   are as in kreissConstantOptions.
%
%   See also levelSetTest, kreissConstantOptions.

opts = parseOptions('levelSetTest', varargin{:});
end
