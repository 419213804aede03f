function opts = specValSetOptions(varargin)
%SPECVALSETOPTIONS  The options of specValSet.
%   opts = specValSetOptions()       the defaults
%   opts = specValSetOptions(opts)   validate, and fill in the defaults
%
%   discrete_time         false  true for the radius in place of the abscissa
%   ignore_unperturbable  true   count controllable and observable eigenvalues only
%   warm_start            []     one more point to search outward from
%   maxit                 100    most vertical or circular searches
%   tol                   1e-14  stop when eta grows by less, relatively
%   max_order             5000   largest order of A
%
%   These are accepted, so that a call written for ROSTAPACK 2.2 runs, and have
%   no effect: suppress_warnings true, plotting false, fast_search true,
%   vertical_search_first false, bracket_order 2, root_order 2, solve_type 0,
%   force_two_norm false, random_directions 3, safeguard_width 0.75.
%
%   See also specValSet, kreissConstantOptions.

opts = parseOptions('specValSet', varargin{:});
end
