# Calls a script's function `model` for each point. See language.go for the protocol.
# It sees only the base package, so that the script can neither hide its names nor remove them.
local(envir = new.env(parent = baseenv()), {
  setting <- function(name) Sys.getenv(paste0("DIELSWEEP_ADAPTER_", name))
  script <- setting("SCRIPT")
  mark <- setting("MARK")
  parameters <- strsplit(setting("PARAMETERS"), " ")[[1]]
  outputs <- strsplit(setting("OUTPUTS"), " ")[[1]]

  quoted <- function(text) {
    text <- gsub("([\"\\\\])", "\\\\\\1", text, useBytes = TRUE)
    paste0("\"", gsub("[\001-\037]", " ", text, useBytes = TRUE), "\"")
  }
  enclosed <- function(open, items, close) paste0(open, paste(items, collapse = ","), close)
  members <- function(keys, values) enclosed("{", if (length(keys)) paste0(keys, ":", values), "}")

  json <- function(value) {
    if (is.factor(value)) value <- as.character(value)
    if (length(value) == 0) return("null")
    if (is.list(value)) {
      items <- vapply(value, json, "")
      return(if (is.null(names(value))) enclosed("[", items, "]") else members(quoted(names(value)), items))
    }
    if (is.matrix(value) && min(dim(value)) > 1) return(enclosed("[", apply(value, 1, json), "]"))
    if (is.numeric(value) && sum(dim(value) > 1) <= 1) {
      items <- sprintf("%.17g", as.double(value))
      items[is.na(value) & !is.nan(value)] <- "null"
    } else if (is.logical(value) || is.character(value)) {
      items <- if (is.logical(value)) ifelse(value, "true", "false") else quoted(value)
      items[is.na(value)] <- "null"
    } else {
      return(quoted(paste0("<of class ", class(value)[1], ">")))
    }
    if (length(items) == 1) items else enclosed("[", items, "]")
  }

  # declared keeps the values of the outputs, and the names of the rest.
  declared <- function(result) {
    keys <- names(result)
    if (is.null(keys)) stop("model() must return a list of outputs by name", call. = FALSE)
    result <- as.list(result)
    if (is.character(result[["warning"]]) && !is.null(names(result[["warning"]]))) {
      result[["warning"]] <- as.list(result[["warning"]])
    }
    known <- keys %in% outputs
    values <- rep("null", length(keys))
    values[known] <- vapply(result[known], json, "")
    keys[known] <- paste0("\"", keys[known], "\"")
    if (!all(known)) keys[!known] <- quoted(keys[!known])
    members(keys, values)
  }

  # attempt gives an error's message, after the last line of the user's own code that led to it.
  attempt <- function(work) {
    where <- ""
    locate <- function(error) {
      for (call in sys.calls()) {
        source <- attr(call, "srcref")
        file <- attr(source, "srcfile")$filename
        if (!is.null(file) && file.exists(file)) where <<- paste0(file, ":", source[1], ": ")
      }
    }
    tryCatch(withCallingHandlers(work, error = locate), error = function(error) {
      members("\"error\"", quoted(paste0(where, conditionMessage(error))))
    })
  }

  answer <- function(text) {
    force(text)
    while (sink.number() > 0) sink()
    writeLines(paste0("\n", mark, text), stdout(), useBytes = TRUE)
    flush(stdout())
  }

  load <- function() {
    options(keep.source = TRUE, warn = 1)
    eval(parse(script, keep.source = TRUE), globalenv())
    model <<- get0("model", globalenv(), mode = "function", inherits = FALSE)
    wanted <- paste(parameters, collapse = ", ")
    if (is.null(model)) stop("it needs a function `model <- function(", wanted, ")`")
    takes <- formals(model)
    needs <- setdiff(names(takes)[vapply(takes, identical, NA, quote(expr = ))], "...")
    if (!all(needs %in% parameters) || !("..." %in% names(takes) || all(parameters %in% names(takes)))) {
      stop("model() must take the model file's parameters (", wanted, "), not (", paste(names(takes), collapse = ", "), ")")
    }
    "{}"
  }

  model <- NULL
  greeting <- attempt(load())
  answer(greeting)
  requests <- NULL
  while (greeting == "{}") {
    # closeAllConnections() in the script closes this one too.
    if (is.null(requests) || !(requests %in% getAllConnections())) requests <- file("stdin", "r")
    line <- readLines(requests, 1)
    if (length(line) == 0) break
    for (request in str2expression(line)) answer(attempt(declared(do.call(model, eval(request)))))
  }
})
