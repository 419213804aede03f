function opts = transientGrowthOptions(varargin)
%TRANSIENTGROWTHOPTIONS  The options of transientGrowth.
%   opts = transientGrowthOptions()       the defaults
%   opts = transientGrowthOptions(opts)   validate, and fill in the defaults
%
%   maxit  100000  most samples of the curve
%
%   discrete_time, E, weight, norm, tol, boundary_tol, max_time and max_order
%   are as in kreissConstantOptions. horizon Inf and times [] are options of the
%   Python package; any other value of them is an error here.
%
%   plotting false is accepted and has no effect.
%
%   See also transientGrowth, kreissConstantOptions.

opts = parseOptions('transientGrowth', varargin{:});
end
