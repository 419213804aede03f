function opts = stabilityRadiusOptions(varargin)
%STABILITYRADIUSOPTIONS  The options of stabilityRadius.
%   opts = stabilityRadiusOptions()       the defaults
%   opts = stabilityRadiusOptions(opts)   validate, and fill in the defaults
%
%   discrete_time  false  true for E x(k+1) = A x(k) + B u(k)
%   tol            1e-8   relative width of the bounds
%   maxit          100    most level-set tests
%   max_time       Inf    seconds
%   max_order      5000   largest order of A
%
%   See also stabilityRadius, kreissConstantOptions.

opts = parseOptions('stabilityRadius', varargin{:});
end
