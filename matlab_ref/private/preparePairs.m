function pairs = preparePairs(caller, problem, opts, fixed)
%PREPAREPAIRS  Choose the pairs of a 2D level-set test and measure what it can resolve.
%   pairs = preparePairs(caller,problem,opts,fixed)
%
%   pairs has the fields
%     fixed       true for a fixed distance, false for a variable one
%     angle       the direction from the first point of a pair to the second
%     edge        a lower bound on the singular value along the stability boundary
%     resolution  the least distance within a pair at which an empty test is trusted

% Empirical: the pencil is singular at distance 0, and on the paper's continuous
% example its eigenvalues turn to noise about three digits below this.
resolution = 1000 * eps * problem.size;

n = size(problem.A, 1);
if n > opts.max_dense_order
    fail(caller, 'denseTooLarge', ['a dense 2D test at order %d is too slow. Use method ' ...
        '''bracket'', or raise opts.max_dense_order from %d.'], n, opts.max_dense_order);
end
pairs = struct('fixed', fixed, 'angle', 0, 'edge', NaN, 'resolution', resolution);
if ~problem.kreiss
    return
end
edge = lineMinimum(problem, [0; 0], 0.01);
pairs.edge = edge.floor;

if problem.discrete
    [~, balanced] = balance(problem.A, 'noperm');
    if rcond(balanced) < eps
        % The quadratic pencil is then singular at every distance.
        pairs.resolution = Inf;
    end
elseif strcmp(opts.orientation, 'vertical')
    pairs.angle = pi / 2;
elseif isnumeric(opts.orientation) && ~isempty(opts.orientation)
    if ~fixed
        fail(caller, 'badOption', ['an angle needs fixed-distance pairs. For variable ' ...
            'distances opts.orientation must be ''horizontal'' or ''vertical''.']);
    end
    pairs.angle = opts.orientation;
end
end
