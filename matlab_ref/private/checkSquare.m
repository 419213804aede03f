function A = checkSquare(caller, A, max_order)
%CHECKSQUARE  The state matrix, as a full square array of doubles.
%   A = checkSquare(caller,A,max_order)

if size(A, 1) > max_order
    fail(caller, 'tooLarge', ['A has order %d, above max_order = %d. Raise ' ...
        'opts.max_order to run dense methods on it.'], size(A, 1), max_order);
end
A = checkMatrix(caller, 'A', A, NaN, NaN);
if size(A, 1) ~= size(A, 2)
    fail(caller, 'notSquare', 'A is %d by %d and must be square.', size(A, 1), size(A, 2));
end
end
