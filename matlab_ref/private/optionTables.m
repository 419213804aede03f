function tables = optionTables()
%OPTIONTABLES  The options of every public function: name, default and kind.
%   tables = optionTables()
%
%   See also checkValue, which defines the kinds.

discrete_time = {'discrete_time', false, 'logical'};
tol = {'tol', 1e-8, 'fraction'};
boundary_tol = {'boundary_tol', 1e-3, 'fraction'};
warm_start = {'warm_start', [], 'point'};
coordinates = {'E', [], 'matrix'; 'weight', [], 'matrix'; 'norm', 2, 'norm'};
arithmetic = {'precision', 'auto', 'precision'; 'verify', false, 'logical'};
orientation = {'orientation', [], 'orientation'};
max_time = {'max_time', Inf, 'duration'};
max_order = {'max_order', 5000, 'count'};
plotting = {'plotting', false, 'logical'};
large_scale = {'order', [], 'count'; 'max_sparse_order', 1e7, 'count'};
pair_test = {
    'eig_solver', 'dense', {'dense', 'deflated', 'divide_and_conquer'}
    'max_dense_order', 40, 'count'};
limits = [tol; warm_start; max_time; max_order; {
    'maxit', 10000, 'count'
    'workers', [], 'count'
    'executor', [], 'anything'
    'print_level', 0, 'count'
    'progress', false, 'logical'}];
search = [limits; pair_test];

tables.kreissConstant = [discrete_time
    {'method', 'auto', {'auto', 'cells', 'bracket', 'backtracking', 'restarts', 'trisection'}}
    boundary_tol; arithmetic; coordinates; orientation; search; plotting; large_scale];
tables.kreissSystemNorm = [discrete_time
    {'method', 'auto', {'auto', 'cells'}}
    boundary_tol; arithmetic; coordinates; limits; large_scale];
tables.levelSetTest = [discrete_time
    {'pairs', 'variable', {'variable', 'fixed'}}
    orientation; coordinates; pair_test; max_order];
tables.distanceToUncontrollability = [
    {'method', 'bracket', {'bracket', 'gu', 'trisection', 'restarts'}}
    search];
tables.transientGrowth = [discrete_time; coordinates; tol; boundary_tol
    {'maxit', 100000, 'count'; 'horizon', Inf, 'anything'; 'times', [], 'anything'}
    max_time; max_order; plotting];
tables.stabilityRadius = [discrete_time; tol; {'maxit', 100, 'count'}; max_time; max_order];
tables.specValSet = [discrete_time; warm_start; plotting; max_order; {
    'ignore_unperturbable', true, 'logical'
    'maxit', 100, 'count'
    'tol', 1e-14, 'nonnegative'
    'suppress_warnings', true, 'logical'
    'fast_search', true, 'logical'
    'vertical_search_first', false, 'logical'
    'bracket_order', 2, 'nonnegative'
    'root_order', 2, 'nonnegative'
    'solve_type', 0, 'count'
    'force_two_norm', false, 'logical'
    'random_directions', 3, 'count'
    'safeguard_width', 0.75, 'nonnegative'}];
end
