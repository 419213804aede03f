function opts = distanceToUncontrollabilityOptions(varargin)
%DISTANCETOUNCONTROLLABILITYOPTIONS  The options of distanceToUncontrollability.
%   opts = distanceToUncontrollabilityOptions()       the defaults
%   opts = distanceToUncontrollabilityOptions(opts)   validate, and fill in the defaults
%
%   method  'bracket'  branch and bound over vertical lines, which turns to the
%                      2D test if 200 lines do not close; or 'gu', 'trisection'
%                      or 'restarts', from section 2 of the paper
%
%   tol, warm_start, eig_solver, maxit, max_time, max_order, max_dense_order,
%   workers, executor, print_level and progress are as in kreissConstantOptions.
%
%   See also distanceToUncontrollability, kreissConstantOptions.

opts = parseOptions('distanceToUncontrollability', varargin{:});
end
