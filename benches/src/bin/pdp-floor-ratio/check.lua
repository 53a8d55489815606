-- For wrk: posts one file, and compares every answer with another.
-- wrk ... URL -- REQUEST_FILE ANSWER_FILE

local threads = {}

local function read(path)
  local file = assert(io.open(path, "rb"))
  local content = file:read("*a")
  file:close()
  return content
end

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = read(args[1])
  expected, right, wrong = read(args[2]), 0, 0
end

function response(status, _, body)
  if status == 200 and body == expected then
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
