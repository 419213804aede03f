function pairs = preparePairs(caller, problem, opts, fixed)
%PREPAREPAIRS  Choose the pairs of a 2D level-set test and measure what it can resolve.
%   pairs = preparePairs(caller,problem,opts,fixed)
%
%   pairs has the fields
%     fixed       true for a fixed distance, false for a variable one
%     angle       the direction from the first point of a pair to the second
%     edge        a lower bound on the singular value along the stability boundary
%     condition   the largest condition number of an eigenvalue of the balanced A
%     singular    true if the large pencil is singular at every distance

n = size(problem.A, 1);
if n > opts.max_dense_order
    fail(caller, 'denseTooLarge', ['a dense 2D test at order %d is too slow. Use method ' ...
        '''bracket'', or raise opts.max_dense_order from %d.'], n, opts.max_dense_order);
end
tally('eig_count');
[~, balanced] = balance(problem.A, 'noperm');
[X, ~, Y] = eig(balanced);
pairs = struct('fixed', fixed, 'angle', 0, 'edge', NaN, ...
    'condition', max(eigenvalueConditions(X, Y)), ...
    'singular', problem.discrete && rcond(balanced) < eps);
if ~problem.kreiss
    return
end
edge = lineMinimum(problem, [0; 0], 0.01);
pairs.edge = edge.floor;

if problem.discrete
    return
elseif strcmp(opts.orientation, 'vertical')
    pairs.angle = pi / 2;
elseif isnumeric(opts.orientation) && ~isempty(opts.orientation)
    if ~fixed && ~any(abs(opts.orientation) == [0, pi / 2])
        fail(caller, 'badOption', ['an angle needs fixed-distance pairs. For variable ' ...
            'distances opts.orientation must be ''horizontal'' or ''vertical''.']);
    end
    pairs.angle = opts.orientation;
end
end
