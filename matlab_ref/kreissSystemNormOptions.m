function opts = kreissSystemNormOptions(varargin)
%KREISSSYSTEMNORMOPTIONS  The options of kreissSystemNorm.
%   opts = kreissSystemNormOptions()       the defaults
%   opts = kreissSystemNormOptions(opts)   validate, and fill in the defaults
%
%   discrete_time    false      true for x(k+1) = A x(k) + B u(k)
%   method           'auto'     branch and bound over lines or circles
%   tol              1e-8       relative width of the bounds
%   boundary_tol     1e-3       the same, with eigenvalues on the boundary
%   warm_start       []         one more point to start from
%   E                []         invertible, for E x' = A x + B u
%   weight           []         must stay empty: scale B and C instead
%   maxit            10000      most lines
%   max_time         Inf        seconds
%   max_order        5000       largest order of A
%   print_level      0          1 prints the history as it grows
%
%   norm, precision, verify and all other fields are treated as in kreissConstantOptions.
%
%   See also kreissSystemNorm.

opts = parseOptions('kreissSystemNorm', varargin{:});
if ~isempty(opts.weight)
    fail('kreissSystemNorm', 'badOption', ['opts.weight must be empty. To weight the ' ...
        'inputs and outputs, scale B and C.']);
end
end
