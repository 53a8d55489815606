-- For wrk: posts the requests of a file in turn, and checks every answer.
-- wrk ... URL -- FILE, where FILE has a line for a request, then a line for its answer, and so on.
--
-- wrk does not tell which request an answer belongs to. So an answer is right if it is, byte for
-- byte, one that a request in flight is still owed.

local threads, requests, answers, owed, position = {}, {}, {}, {}, 0

-- Cerbos gives every answer an id of its own.
local function without_call_id(answer)
  local at = answer:find('"cerbosCallId"', 1, true)
  if not at then
    return answer
  end
  return answer:sub(1, at - 1) .. answer:sub(at):gsub('^"cerbosCallId":%s*"%w*"', "")
end

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  local lines = io.lines(args[1])
  for body in lines do
    local answer = without_call_id(lines())
    table.insert(requests, wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body))
    table.insert(answers, answer)
    owed[answer] = 0
  end
  right, wrong = 0, 0
end

function request()
  position = position % #requests + 1
  local answer = answers[position]
  owed[answer] = owed[answer] + 1
  return requests[position]
end

function response(status, _, body)
  local answer = without_call_id(body or "")
  if status == 200 and (owed[answer] or 0) > 0 then
    owed[answer] = owed[answer] - 1
    right = right + 1
  else
    wrong = wrong + 1
  end
end

function done(summary)
  local thread, errors = threads[1], summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  print(string.format("tally %d %d %d", thread:get("right"), thread:get("wrong"), failed))
end
