function system = checkSystem(caller, matrices, opts)
%CHECKSYSTEM  The system {A,B,C,D,E}, checked, with E absorbed into A and B.
%   system = checkSystem(caller,matrices,opts)
%
%   [] stands for the identity in E and for zero in D. If D is p by m, an empty
%   B is eye(n,m) and an empty C is eye(p,n); if D is empty, both are eye(n).
%   Beside several inputs or outputs, a scalar 0 for D means [].

[A, B, C, D, E] = matrices{:};
A = checkSquare(caller, A, opts.max_order);
n = size(A, 1);
if isequal(D, 0) && (size(B, 2) > 1 || size(C, 1) > 1)
    D = [];
elseif isequal(D, 0) && n > 1 && (isempty(B) || isempty(C))
    warning(['rostapy:' caller ':scalarD'], ['%s: D = 0 has one row and one column, so an ' ...
        'empty B is eye(n,1) and an empty C is eye(1,n). Pass [] for D to get eye(n).'], caller);
end
shape = [n, n];
if ~isempty(D)
    shape = size(D);
end
B = checkMatrix(caller, 'B', orDefault(B, eye(n, shape(2))), n, NaN);
C = checkMatrix(caller, 'C', orDefault(C, eye(shape(1), n)), NaN, n);
D = checkMatrix(caller, 'D', orDefault(D, zeros(size(C, 1), size(B, 2))), size(C, 1), size(B, 2));
E = checkMass(caller, E, n);
system = struct('A', E \ A, 'B', E \ B, 'C', C, 'D', D, 'discrete', opts.discrete_time, ...
    'scale', 1, 'real', isreal([A, B, E]) && isreal([C, D]));
end

function M = orDefault(M, default)
if isempty(M)
    M = default;
end
end
