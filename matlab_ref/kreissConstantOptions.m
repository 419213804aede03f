function opts = kreissConstantOptions(varargin)
%KREISSCONSTANTOPTIONS  The options of kreissConstant.
%   opts = kreissConstantOptions()       the defaults
%   opts = kreissConstantOptions(opts)   validate, and fill in the defaults
%
%   discrete_time    false      true for x(k+1) = A x(k)
%   method           'auto'     here always 'bracket', which is branch and bound
%                               over lines or circles; or the paper's
%                               'backtracking', 'restarts', 'trisection'
%   tol              1e-8       relative width of the bounds
%   boundary_tol     1e-3       the same, with eigenvalues on the boundary
%   warm_start       []         a first point; the paper's methods start there
%                               alone, provided that it leads to a value above 1
%   E                []         for E x' = A x; it may be singular
%   weight           []         W, for the norm sqrt(x'*W*x), or its diagonal;
%                               semidefinite, and definite on the consistent states
%   norm             2          the only norm of the reference code
%   precision        'auto'     or 'double'; both mean double precision here
%   verify           false      the reference code cannot prove its bounds
%   orientation      []         of the pairs: 'horizontal' (the default),
%                               'vertical', or for 'backtracking' an angle;
%                               discrete time always uses radial pairs
%   eig_solver       'dense'    the only solver of the reference code
%   maxit            10000      most lines or 2D tests
%   max_time         Inf        seconds
%   max_order        5000       largest order of A
%   max_dense_order  40         largest order of A for a 2D test
%   print_level      0          1 prints the history as it grows
%
%   The Python package also has method 'cells', which its 'auto' may choose,
%   the norms 1 and Inf, a number of bits as precision, and verify = true. The
%   reference code has none of these, and asking for one is an error.
%
%   workers [], executor [], progress false, plotting false, order [] and
%   max_sparse_order 1e7 are accepted and have no effect. An empty field means
%   the default. A field of another function of this folder is ignored, a near
%   miss is an error, and any other field gives a warning.
%
%   See also kreissConstant.

opts = parseOptions('kreissConstant', varargin{:});
end
